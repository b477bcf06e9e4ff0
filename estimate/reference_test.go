package estimate

import (
	"math"
	"testing"
)

// referenceSample is, in R:
//
//	i <- 1:400
//	x <- 20 * (-log((i * 0.6180339887498949) %% 1))^0.8
//	stop <- 60 * ((i * 0.4142135623730951) %% 1)
func referenceSample(censored, rounded bool) Sample {
	var s Sample
	for i := 1.0; i <= 400; i++ {
		x, stop := 20*math.Pow(-math.Log(math.Mod(i*0.6180339887498949, 1)), 0.8), 60*math.Mod(i*0.4142135623730951, 1)
		if censored {
			s.Censored, x = append(s.Censored, stop < x), min(x, stop)
		}
		if rounded {
			x, s.Resolution, s.Rounding = math.Round(x), 1, RoundNearest
		}
		s.Values = append(s.Values, x)
	}
	return s
}

// The figures are from fitdist and fitdistcens of fitdistrplus 1.1.8, with reltol = 1e-16.
func TestSimpleFamiliesAgreeWithFitdistrplus(t *testing.T) {
	exact, censored, rounded := referenceSample(false, false), referenceSample(true, false), referenceSample(false, true)
	for _, c := range []struct {
		sample             Sample
		family             string
		parameters, errors []float64
		logLikelihood      float64
	}{
		{exact, "exponential", []float64{0.0540271117}, []float64{0.00270135564}, -1567.30772},
		{exact, "gamma", []float64{1.43091179, 0.0773080317}, []float64{0.0917824467, 0.00591869346}, -1553.13482},
		{exact, "lognormal", []float64{2.52980471, 1.02436452}, []float64{0.0512182226, 0.0362167444}, -1589.12627},
		{exact, "weibull", []float64{1.25862833, 19.8975509}, []float64{0.0492695139, 0.832096665}, -1551.89921},
		{censored, "exponential", []float64{0.0499286924}, []float64{0.00299452387}, -1111.21033},
		{censored, "gamma", []float64{1.38800754, 0.0734487972}, []float64{0.100096353, 0.00713366225}, -1101.67018},
		{censored, "lognormal", []float64{2.59238866, 1.12350188}, []float64{0.0617232515, 0.048155844}, -1122.10813},
		{censored, "weibull", []float64{1.25257831, 19.9843718}, []float64{0.0594045498, 0.95772528}, -1101.08652},
		{rounded, "exponential", []float64{0.0540014136}, []float64{0.00270039641}, -1570.31885},
		{rounded, "gamma", []float64{1.43571243, 0.0775170122}, []float64{0.0934441383, 0.00599107518}, -1556.26639},
		{rounded, "lognormal", []float64{2.53961893, 0.993958631}, []float64{0.0498125918, 0.0360976864}, -1587.56945},
		{rounded, "weibull", []float64{1.25883838, 19.9104004}, []float64{0.0495563483, 0.833174198}, -1555.0622},
	} {
		best := mustRank(t, c.sample, Options{Families: []string{c.family}}).Best
		near(t, c.family+" log-likelihood", best.LogLikelihood, c.logLikelihood, 1e-8)
		for i, e := range best.Estimates[len(best.Estimates)-len(c.parameters):] {
			near(t, c.family+" "+e.Name, e.Value, c.parameters[i], 1e-6)
			near(t, c.family+" standard error of "+e.Name, (e.High-e.Low)/(2*z95), c.errors[i], 0.02)
		}
	}
}

// The figures are from survfit of R's survival 3.5.3.
func TestKaplanMeierAgreesWithSurvival(t *testing.T) {
	points := map[float64]SurvivalPoint{}
	for _, p := range KaplanMeier(referenceSample(true, true)).Points {
		points[p.Time] = p
	}
	for _, want := range []SurvivalPoint{
		{0, 0.990000000, 0.980297163, 0.999798874, 400},
		{5, 0.822380256, 0.784902779, 0.861647204, 317},
		{20, 0.366790303, 0.317051463, 0.424332142, 104},
		{35, 0.136266194, 0.097870544, 0.189724862, 23},
	} {
		got := points[want.Time]
		near(t, "survival", got.Survival, want.Survival, 1e-8)
		near(t, "low", got.Low, want.Low, 1e-8)
		near(t, "high", got.High, want.High, 1e-8)
		near(t, "at risk", got.AtRisk, want.AtRisk, 0)
	}
}
