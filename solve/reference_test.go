package solve

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"github.com/queuefit/queuefit/model"
)

// referenceCase has KPIs from brute-force chains, 40-digit integrals or a printed table.
type referenceCase struct {
	Name      string
	Model     json.RawMessage
	KPIs      map[string]float64
	Tolerance float64 `json:"relative_tolerance"`
}

func referenceCases(t testing.TB) []referenceCase {
	data, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []referenceCase
	if err := json.Unmarshal(data, &cases); err != nil {
		t.Fatal(err)
	}
	return cases
}

func parse(t testing.TB, text string) model.Model {
	t.Helper()
	m, err := model.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// byKey is the KPIs under their JSON keys. It fails on NaN and Inf.
func byKey(t testing.TB, k model.KPIs) map[string]float64 {
	t.Helper()
	var figures map[string]float64
	data, err := json.Marshal(k)
	if err == nil {
		err = json.Unmarshal(data, &figures)
	}
	if err != nil {
		t.Fatal(err)
	}
	return figures
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want)+1e-9
}

func TestReferenceModels(t *testing.T) {
	cases := referenceCases(t)
	if len(cases) != 35 {
		t.Fatalf("%d cases, want 35", len(cases))
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			s, err := Solve(parse(t, string(c.Model)), Options{Method: Exact, AnswerWithin: 20})
			if err != nil {
				t.Fatal(err)
			}
			got := byKey(t, s.KPIs)
			for key, want := range c.KPIs {
				if value, ok := got[key]; !ok || !near(value, want, c.Tolerance) {
					t.Errorf("%s: %s = %.10g, want %.10g", s.Engine, key, value, want)
				}
			}
		})
	}
}

func BenchmarkReferenceModels(b *testing.B) {
	for _, c := range referenceCases(b) {
		m := parse(b, string(c.Model))
		b.Run(c.Name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Solve(m, Options{Distributions: true}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkErlangA10000(b *testing.B) {
	m := parse(b, `{"arrivals": {"rate": 56}, "service": {"family": "exponential", "rate": 0.005555555555555556},
		"servers": 10000, "patience": {"family": "exponential", "rate": 0.004}}`)
	for b.Loop() {
		if _, err := Solve(m, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
