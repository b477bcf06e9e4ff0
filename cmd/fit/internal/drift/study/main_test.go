package main

import "testing"

// TestFewFalseAlarmsAndQuickDetection is the study at a small size.
func TestFewFalseAlarmsAndQuickDetection(t *testing.T) {
	const runs = 14
	var got tally
	for seed := range uint64(runs) {
		if err := got.run(centres[0], seed, shifts, false); err != nil {
			t.Fatal(err)
		}
	}
	alarms, nights := got.falseAlarms+got.earlyAlarms, got.quiet+got.early
	if nights < 600 || 50*alarms >= nights {
		t.Errorf("false alarms on %s, want under 2%%", share(alarms, nights))
	}
	if caught := got.caught[0][1]; caught < runs-2 {
		t.Errorf("%s was named within two nights in %d of %d runs", shifts[0].name, caught, runs)
	}
	for i, s := range shifts {
		if caught := got.caught[i][followNights-1]; caught < runs-1 {
			t.Errorf("%s was named within %d nights in %d of %d runs", s.name, followNights, caught, runs)
		}
	}
}
