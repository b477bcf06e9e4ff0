package cell

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"
)

func TestNumber(t *testing.T) {
	for text, want := range map[string][2]float64{ // with a decimal point, and a decimal comma
		"12": {12, 12}, "1,5": {1.5, 1.5}, "1.5": {1.5, 1.5}, "1,234": {1234, 1.234}, "1.234": {1.234, 1234},
		"0,234": {0.234, 0.234}, "1.234,5": {1234.5, 1234.5}, "1,234.5": {1234.5, 1234.5}, "1,234,567": {1234567, 1234567},
		"1\u00a0234,5": {1234.5, 1234.5}, "1'234": {1234, 1234}, "−2": {-2, -2}, "+.5": {0.5, 0.5}, "1.680e-04": {1.68e-4, 1.68e-4},
	} {
		for i, mark := range []byte(".,") {
			if got, ok := Number([]byte(text), mark); !ok || got != want[i] {
				t.Errorf("%q with %c: %g, %t", text, mark, got, ok)
			}
		}
	}
	for _, text := range []string{"", ".", "-", "1.2.3", "12,34,5", "1 2", "Inf", "NaN", "1e999", "0x10", "1_000", "5e", "e5", "12a"} {
		if got, ok := Number([]byte(text), '.'); ok {
			t.Errorf("%q read as %g", text, got)
		}
	}
}

func TestDuration(t *testing.T) {
	for text, want := range map[string]float64{
		"57": 0.057, "26:03:04": 93784, "3:10.5": 190.5, "1-02:03:04": 93784, "1.02:03:04": 93784, "1 day, 2:03:04": 93784,
		"3m 10s": 190, "1h30m": 5400, "P1DT2H3M4S": 93784, "250 ms": 0.25, "12µs": 12e-6, "-0:05": -5, "0:00:01,25": 1.25,
	} {
		if got, ok := Duration([]byte(text), 1e-3, '.'); !ok || got != want {
			t.Errorf("%q: %g, %t", text, got, ok)
		}
	}
	for _, text := range []string{"", "1:60", "1:2:3:4", "5 apples", "m", "1:", "P", "9:00 AM", "3m 10"} {
		if got, ok := Duration([]byte(text), 1, '.'); ok {
			t.Errorf("%q read as %g", text, got)
		}
	}
}

// Package time is the oracle: what it writes must be read back.
func TestStampsAgainstPackageTime(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		at := time.Unix(random.Int64N(3e9), random.Int64N(1e3)*1e6).In(time.FixedZone("", (random.IntN(49)-24)*1800))
		for _, layout := range []string{
			time.RFC3339Nano, "02/Jan/2006:15:04:05.000 -0700", "2006-01-02 15:04:05,000-07:00", "Mon, 2 Jan 2006 15:04:05.999 -0700",
			"1/2/2006 3:04:05.000 PM -07:00", "20060102T150405Z0700", "Jan _2 15:04:05.000 2006 -0700", "2006/1/2 15:04:05.000 GMT-0700",
		} {
			text := at.Format(layout)
			want, _ := time.Parse(layout, text)
			_, offset := want.Zone()
			got, ok := (&StampReader{Order: MonthFirst}).Read([]byte(text))
			if !ok || got != (Stamp{want.UnixNano(), int32(offset), Zoned}) {
				t.Fatalf("%q: %v, %t", text, got, ok)
			}
		}
	}
}

func TestNotStamps(t *testing.T) {
	for _, text := range []string{
		"", "2026-02-29T00:00:00", "2026-03-02T25:00:00", "13:00 PM", "01/02/2026", "290000-12-30T23:00:00Z", "0001-01-01T00:00:00Z",
		"2026-03-02 09:00:00 CST", "2026-03-02T09:00:00+99:00", "12", "March", "2026-03-02T09:1",
	} {
		if got, ok := (&StampReader{}).Read([]byte(text)); ok {
			t.Errorf("%q read as %v", text, got)
		}
	}
}

func FuzzNumber(f *testing.F) {
	f.Add("1,234.5e3")
	f.Add("1 day, 02:03:04.5")
	f.Fuzz(func(t *testing.T, text string) {
		got, ok := Number([]byte(text), '.')
		if want, err := strconv.ParseFloat(text, 64); ok && (math.IsNaN(got) || err == nil && got != want) {
			t.Errorf("%q read as %g", text, got)
		}
		if got, ok := Duration([]byte(text), 60, ','); ok && math.IsNaN(got) {
			t.Errorf("%q read as NaN", text)
		}
		DecimalMark([]byte(text))
	})
}

func FuzzStamp(f *testing.F) {
	f.Add("2026-03-02T09:14:10.5+01:00")
	f.Add("Mon 2nd March 26, 9.14 p.m. EST")
	f.Add("1772438400.25")
	f.Fuzz(func(t *testing.T, text string) {
		for _, count := range append(Counts, "") {
			got, ok := (&StampReader{Count: count, Order: DayFirst, Decimal: '.'}).Read([]byte(text))
			if want, err := time.Parse(time.RFC3339, text); ok && err == nil && got.Nanos != want.UnixNano() {
				t.Errorf("%q read as %v", text, got)
			}
		}
		_, _ = GoLayout(text)
	})
}
