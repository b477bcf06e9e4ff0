package identify

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/trace"
)

// queuesLog has a visit of 50 s every step seconds, for the queue and server that who gives.
func queuesLog(visits int, step float64, who func(row int) (queue, server string)) *trace.Trace {
	tr := &trace.Trace{Origin: time.Date(2026, 1, 5, 0, 0, 0, 0, time.UTC), Wait: make([]float64, visits)}
	ids := map[*trace.Labels]map[string]uint32{&tr.Queue: {"": 0}, &tr.Server: {"": 0}}
	tr.Queue.Names, tr.Server.Names = []string{""}, []string{""}
	add := func(labels *trace.Labels, name string) {
		if _, seen := ids[labels][name]; !seen {
			ids[labels][name] = uint32(len(labels.Names))
			labels.Names = append(labels.Names, name)
		}
		labels.IDs = append(labels.IDs, ids[labels][name])
	}
	for row := range visits {
		queue, server := who(row)
		tr.Arrival, tr.Service = append(tr.Arrival, step*float64(row)), append(tr.Service, 50)
		add(&tr.Queue, queue)
		add(&tr.Server, server)
	}
	return tr
}

func poolNames(pools []Pool) (names []string) {
	for _, pool := range pools {
		names = append(names, pool.Name)
	}
	return names
}

// helpDesk has sales and billing on agents a0 to a6, and tech on its own, with a stray call taken by them.
func helpDesk(row int) (queue, server string) {
	switch agent := fmt.Sprint("a", row%7); {
	case row%250 == 0:
		return "tech", agent
	case row%5 == 0:
		return "tech", "t"
	case row%5 == 1:
		return "billing", agent
	default:
		return "sales", agent
	}
}

func TestPoolsFollowTheServers(t *testing.T) {
	for want, tr := range map[string]*trace.Trace{
		"[sales+billing tech]": queuesLog(1000, 60, helpDesk),
		// Most of tech's visits name no server; the few that do went to the others' agents.
		"[sales tech]": queuesLog(1000, 60, func(row int) (string, string) {
			if queue, server := helpDesk(row); queue == "tech" {
				return queue, strings.TrimPrefix(server, "t")
			}
			return "sales", fmt.Sprint("a", row%7)
		}),
		// Two of eleven agents take the odd tech call.
		"[main+tech other]": queuesLog(5000, 60, func(row int) (string, string) {
			if row%143 < 2 {
				return "tech", fmt.Sprint("a", row%11)
			}
			if row == 2 {
				return "other", "b"
			}
			return "main", fmt.Sprint("a", row%11)
		}),
		"[all]":       queuesLog(10, 60, func(int) (string, string) { return "", "a" }),
		"[a unnamed]": queuesLog(9, 60, func(row int) (string, string) { return []string{"a", "a", ""}[row%3], "" }),
		// Each queue has a server called s1, and they work at the same time.
		"[q0 q1]": queuesLog(100, 30, func(row int) (string, string) { return fmt.Sprint("q", row%2), "s1" }),
		"[q0+499 more solo]": queuesLog(20_001, 60, func(row int) (string, string) {
			if row == 20_000 {
				return "solo", "b"
			}
			return fmt.Sprint("q", row%500), fmt.Sprint("a", row%97)
		}),
	} {
		if got := fmt.Sprint(poolNames(Pools(tr))); got != want {
			t.Errorf("pools %s, want %s", got, want)
		}
	}
}

func TestOnePoolIsNotCopied(t *testing.T) {
	tr := queuesLog(100, 60, func(row int) (string, string) { return fmt.Sprint("q", row%2), fmt.Sprint("a", row%3) })
	pool := Pools(tr)[0]
	if &pool.Trace.Arrival[0] != &tr.Arrival[0] || pool.Trace.Class.Name(1) != "q1" || tr.Class.Present() || len(pool.Notes) != 1 {
		t.Errorf("pool %+v", pool)
	}
}

func TestPoolsPickTheirRosters(t *testing.T) {
	tr := queuesLog(1000, 60, helpDesk)
	shift := func(from, to, servers float64) trace.Shift {
		return trace.Shift{Start: tr.Time(from), End: tr.Time(to), Servers: servers}
	}
	tr.Roster = trace.Roster{shift(0, 900, 7)}
	if pools := Pools(tr); !reflect.DeepEqual(pools[0].Trace.Roster, tr.Roster) || pools[1].Trace.Roster != nil {
		t.Errorf("the log's roster went to %v and %v", pools[0].Trace.Roster, pools[1].Trace.Roster)
	}

	tr.Roster = nil
	// The ids show about seven on duty, whether a roster lists each of them once or under both queues.
	var pools []Pool
	for _, c := range []struct{ sales, billing, want float64 }{{7, 6, 7}, {4, 3, 7}} {
		tr.QueueRosters = map[string]trace.Roster{
			"sales": {shift(0, 60_000, c.sales)}, "billing": {shift(0, 60_000, c.billing)}, "tech": {shift(0, 900, 1)},
		}
		pools = Pools(tr)
		if want := (trace.Roster{shift(0, 60_000, c.want)}); !reflect.DeepEqual(pools[0].Trace.Roster, want) {
			t.Errorf("shared roster %v, want %v", pools[0].Trace.Roster, want)
		}
	}
	if !reflect.DeepEqual(pools[1].Trace.Roster, tr.QueueRosters["tech"]) {
		t.Errorf("tech's roster %v", pools[1].Trace.Roster)
	}

	tr.Roster, tr.QueueRosters, tr.Server = trace.Roster{shift(0, 900, 8)}, nil, trace.Labels{}
	if got := fmt.Sprint(poolNames(Pools(tr))); got != "[all]" {
		t.Errorf("one roster and no ids give %s", got)
	}
}

func BenchmarkPools(b *testing.B) {
	tr := queuesLog(500_000, 1, func(row int) (string, string) { return fmt.Sprint("q", row%500), fmt.Sprint("a", row%2000) })
	for b.Loop() {
		Pools(tr)
	}
}
