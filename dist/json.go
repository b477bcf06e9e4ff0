package dist

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/strict"
)

// object is a parsed JSON object.
type object = map[string]any

var decoders = map[string]func(object) (Distribution, error){
	"coxian":           decodeAs[Coxian],
	"deterministic":    decodeAs[Deterministic],
	"erlang":           decodeAs[Erlang],
	"exponential":      decodeAs[Exponential],
	"gamma":            decodeAs[Gamma],
	"hyper-erlang":     decodeAs[HyperErlang],
	"hyperexponential": decodeAs[Hyperexponential],
	"lognormal":        decodeAs[Lognormal],
	"phase-type":       decodePhaseType,
	"uniform":          decodeAs[Uniform],
	"weibull":          decodeAs[Weibull],
}

type phaseTypeJSON struct {
	Initial   []float64   `json:"initial"`
	Generator [][]float64 `json:"generator"`
}

// MarshalJSON writes {"family": ..., parameters}, or null for an absent distribution.
func (s Spec) MarshalJSON() ([]byte, error) {
	var parameters any = s.Distribution
	switch d := s.Distribution.(type) {
	case nil:
		return []byte("null"), nil
	case Spec:
		return d.MarshalJSON()
	case *PhaseType:
		parameters = phaseTypeJSON{d.initial, d.generator}
	case Coxian:
		parameters = Coxian{d.Rates, append([]float64{}, d.Continue...)}
	}
	if decoders[s.Family()] == nil {
		return nil, fmt.Errorf("the family %q has no JSON form", s.Family())
	}
	body, err := json.Marshal(parameters)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, `{"family":%q,%s`, s.Family(), body[1:]), nil
}

// UnmarshalJSON reads and validates a distribution. An error names the key at fault.
func (s *Spec) UnmarshalJSON(data []byte) error {
	var keys object
	if err := json.Unmarshal(data, &keys); err != nil {
		return errors.New(`expected a distribution, such as {"family": "exponential", "rate": 0.01}`)
	}
	if keys == nil {
		*s = Spec{}
		return nil
	}
	families := slices.Sorted(maps.Keys(decoders))
	family, ok := keys["family"].(string)
	if !ok {
		return fmt.Errorf(`the key "family" must be one of: %s`, strings.Join(families, ", "))
	}
	decode := decoders[family]
	if decode == nil {
		return fmt.Errorf("unknown family %q; %s", family, strict.Suggest(family, families))
	}
	delete(keys, "family")
	d, err := decode(keys)
	if err == nil {
		err = Spec{d}.Validate()
	}
	if err != nil {
		return fmt.Errorf("%s: %w", family, err)
	}
	*s = Spec{normalized(d)}
	return nil
}

// decodeKeys fills a struct all of whose keys are required.
func decodeKeys[T any](keys object) (T, error) {
	var target T
	if err := strict.Tree(keys, &target, ""); err != nil {
		return target, err
	}
	for field := range reflect.TypeFor[T]().Fields() {
		if key := field.Tag.Get("json"); keys[key] == nil {
			return target, fmt.Errorf("the key %q is missing", key)
		}
	}
	return target, nil
}

func decodeAs[T Distribution](keys object) (Distribution, error) { return decodeKeys[T](keys) }

func decodePhaseType(keys object) (Distribution, error) {
	form, err := decodeKeys[phaseTypeJSON](keys)
	if err != nil {
		return nil, err
	}
	return NewPhaseType(form.Initial, form.Generator)
}

// normalized makes probabilities that were typed with few digits add up to 1.
func normalized(d Distribution) Distribution {
	switch d := d.(type) {
	case Hyperexponential:
		normalize(d.Probabilities)
	case HyperErlang:
		normalize(d.Probabilities)
	}
	return d
}

// normalize leaves alone a sum that is off by rounding only, so that a file reads back as it was written.
func normalize(probabilities []float64) {
	if sum := floats.Sum(probabilities); sum < 1-1e-13 || sum > 1+1e-13 {
		floats.Scale(1/sum, probabilities)
	}
}
