package units

import (
	"math"
	"testing"
)

func TestParse(t *testing.T) {
	cases := []struct {
		parse func(string) (float64, error)
		good  map[string]float64
		bad   []string
	}{
		{ParseDuration, map[string]float64{"90": 90, "1.5m": 90, "2 min": 120, "1h30m": 5400, "250ms": 0.25, "1e-3": 0.001, "28d": 2419200}, []string{"", "-1", "3 parsecs", "NaN", "Inf", "m"}},
		{ParseRate, map[string]float64{"0.8": 0.8, "48/min": 0.8, "90/30m": 0.05, "36/h": 0.01}, []string{"", "1/0", "1/x", "-2"}},
		{ParseFactor, map[string]float64{"1.1": 1.1, "+10%": 1.1, "-5%": 0.95, "120%": 1.2}, []string{"0", "-100%", "x"}},
		{ParseShare, map[string]float64{"0.8": 0.8, "80%": 0.8}, []string{"80", "-1%", "x"}},
	}
	for _, c := range cases {
		for text, want := range c.good {
			if got, err := c.parse(text); err != nil || math.Abs(got-want) > 1e-12 {
				t.Errorf("%q gave %v, %v; want %v", text, got, err, want)
			}
		}
		for _, text := range c.bad {
			if got, err := c.parse(text); err == nil {
				t.Errorf("%q gave %v; want an error", text, got)
			}
		}
	}
}

func TestFormat(t *testing.T) {
	for got, want := range map[string]string{
		Count(-1234567): "-1,234,567", Number(37.696): "37.7", Number(999.6): "1,000", Duration(0.0677): "67.7 ms",
		Duration(183.452): "183 s", Duration(5400): "90 min", Rate(0.8): "48/min", Percent(0.0288): "2.9%",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"1.5 min", "1h30m", "120/30m", "+10%", "1e308w"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []func(string) (float64, error){ParseDuration, ParseRate, ParseShare, ParseFactor} {
			if x, err := parse(text); err == nil && (!(x >= 0) || math.IsInf(x, 0)) {
				t.Errorf("%q read as %g", text, x)
			}
		}
	})
}
