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
		"1h30": 5400, "3\u00a0min\u00a010\u00a0s": 190, "3 Min. 10 Sek.": 190, "1 ч 5 мин": 3900, "2 días 1 hora": 176400, "3mn10": 190,
		":07": 7, "12:03:10 AM": 190, "1899-12-30 00:03:10": 190, "12/31/1899 1:00:00 AM": 3600,
	} {
		if got, ok := Duration([]byte(text), 1e-3, '.'); !ok || got != want {
			t.Errorf("%q: %g, %t", text, got, ok)
		}
	}
	for _, text := range []string{"", "1:60", "1:2:3:4", "5 apples", "m", "1:", "P", "9:00 AM", "3m 1", "1h75", "1:00:00 PM", "2026-03-02 00:03:10"} {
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

func TestStampsInWords(t *testing.T) {
	for want, texts := range map[string][]string{
		"2026-03-10 20:05:00": {
			"Dienstag, 10. März 2026 um 20:05 Uhr", "10. Mrz. 26 20.05", "10 MAERZ 2026 8:05 nachm.", "mar. 10 mars 2026 à 20h05",
			"martes, 10 de marzo de 2026, 8:05:00 p.\u00a0m.", "mar 10/03/2026 8:05 p. m.", "10 de março de 2026 às 20h05min",
			"terça-feira, 10 de mar. de 2026 20:05", "martedì 10 marzo 2026 alle ore 20.05", "di 10 mrt. 2026 20u05",
			"вт, 10 марта 2026 г. в 20:05", "10 мар. 2026 8:05 вечера", "Mar 10 2026 8:05\u202fPM", "2026年3月10日(火) 20:05",
		},
		"2026-08-01 00:00:00": {"1er août 2026", "1º de agosto de 2026 12:00 a. m.", "1 авг 2026 12 ночи", "1-ago-26 12am"},
		"2026-04-07 08:00:00": {"mar, 7 abr 2026 8 h", "07.04.2026 8 Uhr"},
		"1970-01-01 08:30:00": {"8h30", "8.30 Uhr", "8.30 a.m."},
	} {
		for _, text := range texts {
			stamp, ok := (&StampReader{Order: DayFirst}).Read([]byte(text))
			if got := time.Unix(0, stamp.Nanos).UTC().Format(time.DateTime); !ok || got != want {
				t.Errorf("%q: %s, %t", text, got, ok)
			}
		}
	}
}

func TestSnap(t *testing.T) {
	for text, want := range map[string]float64{"0.000162": 14, "4.62963E-05": 4, "0.00001736111": 1.5, "0.0001": 8.64} {
		days, _ := Number([]byte(text), '.')
		if got := Snap(days*86400, []byte(text), 86400, '.'); math.Abs(got-want) > 1e-6 {
			t.Errorf("%s days are %g s, want %g", text, got, want)
		}
	}
}

func TestNotStamps(t *testing.T) {
	for _, text := range []string{
		"", "2026-02-29T00:00:00", "2026-03-02T25:00:00", "13:00 PM", "01/02/2026", "290000-12-30T23:00:00Z", "0001-01-01T00:00:00Z",
		"2026-03-02 09:00:00 CST", "2026-03-02T09:00:00+99:00", "12", "March", "2026-03-02T09:1",
		"9 jui 2026", "2026/03/02 下午 3:00", "2.3.2026 3:00 μ.μ.", "1h30m", "25h", "mar 08:00",
	} {
		if got, ok := (&StampReader{}).Read([]byte(text)); ok {
			t.Errorf("%q read as %v", text, got)
		}
	}
}

func FuzzNumber(f *testing.F) {
	f.Add("1,234.5e3")
	f.Add("1 day, 02:03:04.5")
	f.Add("1 ч 5\u00a0Min. 10")
	f.Add("P1DT2H3M4,5S")
	f.Fuzz(func(t *testing.T, text string) {
		got, ok := Number([]byte(text), '.')
		if want, err := strconv.ParseFloat(text, 64); ok && (math.IsNaN(got) || err == nil && got != want) {
			t.Errorf("%q read as %g", text, got)
		}
		if got, ok := Duration([]byte(text), 60, ','); ok && math.IsNaN(got) {
			t.Errorf("%q read as NaN", text)
		}
		DecimalMark([]byte(text))
		if place := LastPlace([]byte(text), ','); !(place >= 0) {
			t.Errorf("%q ends in the place %g", text, place)
		}
	})
}

func FuzzStamp(f *testing.F) {
	f.Add("2026-03-02T09:14:10.5+01:00")
	f.Add("Mon 2nd March 26, 9.14 p.m. EST")
	f.Add("1772438400.25")
	f.Add("mar. 10 de março de 2026 às 20h05min10s")
	f.Add("10 мар. 2026 г. 8.05 p.\u00a0m.")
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
