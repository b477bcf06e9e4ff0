package ingest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

// callLines writes each call with the fields that are asked for; every ninth gave up.
func callLines(calls []call, withID, withAgent bool) (header string, lines []string) {
	header = "Call Start,Wait (s),Talk (s),Status,Agent,Call ID\n"
	for i, c := range calls {
		rest, agent, id := fmt.Sprintf("%d,%d,Answered", c.wait, c.service), "", ""
		if i%9 == 8 {
			rest = fmt.Sprintf("%d,,Abandoned", c.wait+1)
		} else if withAgent {
			agent = c.agent
		}
		if withID {
			id = fmt.Sprint("c", i)
		}
		lines = append(lines, strings.Join([]string{c.after(0, time.DateTime), rest, agent, id}, ",")+"\n")
	}
	return header, lines
}

func TestRowsThatStandTwice(t *testing.T) {
	pasted := func(lines []string) []string { return slices.Concat(lines[:300], lines[100:300], lines[300:]) }
	sorted := func(lines []string) []string { return slices.Sorted(slices.Values(pasted(lines))) }
	scattered := func(lines []string) (out []string) {
		for i, line := range lines {
			out = append(out, slices.Repeat([]string{line}, 1+min(1, i%20/19))...)
		}
		return out
	}
	for name, c := range map[string]struct {
		withID, withAgent bool
		change            func([]string) []string
		copies            int
	}{
		"pasted, with nothing to name them": {false, false, pasted, 200},
		"pasted, with ids":                  {true, true, pasted, 200},
		"pasted twice more":                 {false, false, func(l []string) []string { return slices.Concat(l, l, l) }, 1000},
		"pasted, newest first":              {false, false, func(l []string) []string { l = pasted(l); slices.Reverse(l); return l }, 200},
		"pasted and sorted, with ids":       {true, false, sorted, 200},
		"pasted and sorted, with agents":    {false, true, sorted, 200},
		"here and there, with ids":          {true, false, scattered, 25},
		"here and there, with agents":       {false, true, scattered, 25},
		"one row":                           {false, true, func(l []string) []string { return append(l, l[0]) }, 1},
	} {
		t.Run(name, func(t *testing.T) {
			header, lines := callLines(simulatedCalls(500, 1), c.withID, c.withAgent)
			clean, _ := mustRead(t, Options{}, saved(t, header+strings.Join(lines, ""))...)
			log, summary := mustRead(t, Options{}, saved(t, header+strings.Join(c.change(lines), ""))...)
			wantCounts(t, summary.Skipped, map[string]int{duplicateRow: c.copies})
			wantWarning(t, summary, "duplicate row, first at line")
			if !slices.Equal(log.Arrival, clean.Arrival) {
				t.Error("the arrivals differ from those of the clean log")
			}
		})
	}
}

func TestEqualRowsThatAreNoCopies(t *testing.T) {
	random, calls := rand.New(rand.NewPCG(11, 12)), simulatedCalls(400, 1)
	parties := func(size func() int, withID bool) string {
		return "arrival,wait,service,server,ticket\n" + linesOf(calls, func(i int, c call) string {
			var party []string
			for member := range size() {
				party = append(party, fmt.Sprintf("%s,%d,%d,%s,", c.after(0, time.DateTime), c.wait, c.service, c.agent))
				if withID {
					party[member] += fmt.Sprint(i, "-", member)
				}
			}
			return strings.Join(party, "\n")
		})
	}
	requests := func(perSecond func() int, rest func() string) (text string) {
		for second := range 300 {
			for range perSecond() {
				text += fmt.Sprintf("%d,%s\n", 1772438400+second, rest())
			}
		}
		return text
	}
	busy, even := func() int { return random.IntN(12) }, func() int { return 2 }
	shuttle := "arrival,wait,service,server\n"
	for at := 0; at < 3000; at += random.IntN(8) {
		shuttle += fmt.Sprintf("%d,%d,50,bus\n", 1772438400+at, 60-at%60)
	}
	for name, text := range map[string]string{
		"parties of up to four": parties(func() int { return 1 + random.IntN(4) }, false),
		"singles and couples":   parties(func() int { return 1 + random.IntN(2) }, false),
		"couples with tickets":  parties(even, true),
		"a shuttle":             shuttle,
		"a busy worker":         "arrival,service,server\n" + requests(busy, func() string { return fmt.Sprint("0.00", 1+random.IntN(3), ",w1") }),
		"a busy host":           "arrival,service,server\n" + requests(busy, func() string { return fmt.Sprint(1+random.IntN(3), ",web") }),
		"two busy hosts joined": "arrival,queue\n" + requests(busy, func() string { return "q" }) + requests(busy, func() string { return "q" }),
		"two probes joined":     "arrival,response\n" + strings.Repeat(requests(even, func() string { return "0.001" }), 2),
	} {
		if _, summary := mustRead(t, Options{}, saved(t, text)...); len(summary.Skipped) > 0 {
			t.Errorf("%s: skipped %v", name, summary.Skipped)
		}
	}
	_, summary := mustRead(t, Options{}, saved(t, parties(func() int { return 1 + random.IntN(4) }, false))...)
	wantWarning(t, summary, "kept as batches")
}

func TestStrayRows(t *testing.T) {
	header, lines := callLines(simulatedCalls(3000, 1), false, true)
	clean, _ := mustRead(t, Options{}, saved(t, header+strings.Join(lines, ""))...)
	for row, reason := range map[string]string{
		"1970-01-01 00:00:00,0,9,Answered,A0,":         strayDate,
		"2099-03-16 08:00:00,0,9,Answered,A0,":         strayDate,
		"1899-12-30 08:00:00,0,9,Answered,A0,":         strayDate,
		"2025-03-16 08:00:00,0,9,Answered,A0,":         strayDate,
		"2026-03-16 08:00:00,612345678,9,Answered,A0,": strayDuration,
	} {
		log, summary := mustRead(t, Options{}, saved(t, header+strings.Join(lines[:498], "")+"\n"+row+"\n"+strings.Join(lines[498:], ""))...)
		wantVisits(t, log, encoded(t, clean, ".csv"))
		wantWarning(t, summary, reason+", first at line 501 ")
	}
	// Two days that are months apart are both part of the log.
	later := strings.ReplaceAll(strings.Join(lines[:100], ""), "2026-03", "2026-11")
	if _, summary := mustRead(t, Options{}, saved(t, header+strings.Join(lines, "")+later)...); len(summary.Skipped) > 0 {
		t.Error(summary.Skipped)
	}
}

func TestStampsWithoutATimeOfDay(t *testing.T) {
	calls := simulatedCalls(3000, 1)
	bare := "arrival,wait\n" + linesOf(calls, func(_ int, c call) string { return fmt.Sprint(c.after(0, time.DateOnly), ",", c.wait) })
	for _, zone := range []string{"", "Asia/Kolkata"} {
		log, summary := mustRead(t, Options{Zone: zone}, saved(t, bare)...)
		if log.Resolution != 86400 {
			t.Errorf("the clock ticks every %g s", log.Resolution)
		}
		wantWarning(t, summary, "dates but no time of day")
	}
	_, summary := mustRead(t, Options{}, saved(t, "arrival\n"+linesOf(calls, func(i int, c call) string {
		return c.after(0, []string{time.DateTime, time.DateOnly}[i/2000])
	}))...)
	wantWarning(t, summary, "1,000 of 3,000 visits arrive exactly at midnight")
	_, _, err := Read(t.Context(), saved(t, strings.Replace(bare, "arrival", "Call Date", 1)), Options{})
	wantError(t, err, `column "Call Date" has dates with no time of day`)
}
