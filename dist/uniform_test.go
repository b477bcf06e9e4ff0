package dist

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"
)

func TestUniform(t *testing.T) {
	var d Spec
	err := json.Unmarshal([]byte(`{"family": "uniform", "min": 2, "max": 6}`), &d)
	if err != nil {
		t.Fatal(err)
	}
	near(t, d, "CDF", d.CDF(3), 0.25, 1e-15)
	near(t, d, "survival at a quantile", d.Survival(d.Quantile(0.9)), 0.1, 1e-14)
	near(t, d, "third moment", d.Moment(3), (1296.0-16)/16, 1e-15)
	near(t, d, "transform", d.Transform(0.5), (math.Exp(-1)-math.Exp(-3))/2, 1e-14)
	near(t, d, "SCV when scaled", SCV(d.Scaled(7)), 1.0/12, 1e-14)
	const draws = 20000
	r, sum := rand.New(rand.NewPCG(1, 2)), 0.0
	for range draws {
		sum += d.Rand(r)
	}
	near(t, d, "mean of draws", sum/draws, 4, 0.01)
	if json.Unmarshal([]byte(`{"family": "uniform", "min": 2, "max": 2}`), &d) == nil {
		t.Error("an empty range was accepted")
	}
}
