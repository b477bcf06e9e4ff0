package identify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/model"
)

func (p Pins) absent(part string) bool { return slices.Contains(p.Absent, part) }

// Validate reports the first pin that is out of range or contradicts another.
func (p Pins) Validate() error {
	optional := optionalParts()
	for _, key := range p.Absent {
		if !slices.Contains(optional, key) {
			return fmt.Errorf("pin.absent: %q is not an optional part; use %s", key, strings.Join(optional, ", "))
		}
	}
	m := model.Model{Format: model.Format}
	for _, part := range allParts() {
		given := part.pin.set != nil && part.pin.set(p, &m)
		if given && p.absent(part.key) {
			return fmt.Errorf("pin: %s is both given and listed as absent; remove one", part.key)
		}
		if part.pin.check == nil {
			continue
		}
		if err := part.pin.check(p); err != nil {
			return err
		}
	}
	if err := m.Validate(); err != nil {
		return fmt.Errorf("pin: %w", err)
	}
	return nil
}

// optionalParts are the keys that pin.absent takes, sorted.
func optionalParts() []string {
	var keys []string
	for _, p := range allParts() {
		if p.optional {
			keys = append(keys, p.key)
		}
	}
	slices.Sort(keys)
	return keys
}

// checkFamily accepts no family, or one that estimate knows.
func checkFamily(family string) error {
	if family == "" {
		return nil
	}
	if err := (estimate.Options{Families: []string{family}}).Validate(); err != nil {
		return fmt.Errorf("pin: %w", err)
	}
	return nil
}

func checkSeconds(key string, seconds float64) error {
	if seconds >= 0 {
		return nil
	}
	return fmt.Errorf("pin: %s is a number of seconds, and cannot be negative", key)
}
