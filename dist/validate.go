package dist

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// sumTolerance lets people type thirds as 0.333333.
const sumTolerance = 1e-5

// Validate reports the first parameter that is out of range, by its JSON key.
// An absent distribution is valid.
func (s Spec) Validate() error {
	if s.IsZero() {
		return nil
	}
	if d, ok := s.Distribution.(interface{ validate() error }); ok {
		if err := d.validate(); err != nil {
			return err
		}
	}
	if inner, ok := s.Distribution.(Spec); ok {
		return inner.Validate()
	}
	if second := s.Moment(2); math.IsNaN(second) || math.IsInf(second, 0) {
		return errors.New("these parameters give durations too long to compute with; check their units")
	}
	return nil
}

func positive(key string, value float64) error {
	if !(value > 0) || math.IsInf(value, 0) {
		return fmt.Errorf("%s must be a positive number, not %g", key, value)
	}
	return nil
}

func allPositive[T int | float64](key string, values []T) error {
	if len(values) == 0 {
		return fmt.Errorf("%s must list at least one number", key)
	}
	for i, v := range values {
		if err := positive(fmt.Sprintf("%s[%d]", key, i), float64(v)); err != nil {
			return err
		}
	}
	return nil
}

func allProbabilities(key string, values []float64) error {
	for i, p := range values {
		if !(p >= 0 && p <= 1+sumTolerance) {
			return fmt.Errorf("%s[%d] must be between 0 and 1, not %g", key, i, p)
		}
	}
	return nil
}

func sumsToOne(key string, values []float64) error {
	if err := allProbabilities(key, values); err != nil {
		return err
	}
	if sum := floats.Sum(values); math.Abs(sum-1) > sumTolerance {
		return fmt.Errorf("%s must add up to 1, not %.6g", key, sum)
	}
	return nil
}

func hasLength(key string, got, want int, why string) error {
	if got != want {
		return fmt.Errorf("%s has %d entries and needs %d, %s", key, got, want, why)
	}
	return nil
}

// validateChain checks that the parameters describe a Markov chain that ends from every phase.
func validateChain(initial []float64, generator [][]float64) error {
	if err := sumsToOne("initial", initial); err != nil {
		return err
	}
	if err := hasLength("generator", len(generator), len(initial), "one row for each entry of initial"); err != nil {
		return err
	}
	var ending []int
	ends := make([]bool, len(initial))
	for i, row := range generator {
		if err := validateRow(row, i, len(initial)); err != nil {
			return err
		}
		if exitRate(row, i) > 0 {
			ending, ends[i] = append(ending, i), true
		}
	}
	for next := 0; next < len(ending); next++ {
		for i, row := range generator {
			if !ends[i] && row[ending[next]] > 0 {
				ending, ends[i] = append(ending, i), true
			}
		}
	}
	for i, ok := range ends {
		if !ok {
			return fmt.Errorf("generator[%d] never leads to the end: a row that it can reach must add up to less than 0", i)
		}
	}
	return nil
}

func validateRow(row []float64, i, phases int) error {
	if err := hasLength(fmt.Sprintf("generator[%d]", i), len(row), phases, "one for each entry of initial"); err != nil {
		return err
	}
	for j, rate := range row {
		switch {
		case math.IsNaN(rate) || math.IsInf(rate, 0):
			return fmt.Errorf("generator[%d][%d] must be a finite number, not %g", i, j, rate)
		case i == j && rate >= 0:
			return fmt.Errorf("generator[%d][%d] is on the diagonal and must be negative, not %g", i, j, rate)
		case i != j && rate < 0:
			return fmt.Errorf("generator[%d][%d] is off the diagonal and must not be negative, but is %g", i, j, rate)
		}
	}
	if sum := floats.Sum(row); sum > -sumTolerance*row[i] {
		return fmt.Errorf("generator[%d] must add up to 0 or less, not %.6g", i, sum)
	}
	return nil
}
