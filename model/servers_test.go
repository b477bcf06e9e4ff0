package model_test

import (
	"slices"
	"testing"

	"github.com/queuefit/queuefit/model"
)

func TestStaffChangeKeepsClosedHoursAndTheWaitingRoomRule(t *testing.T) {
	m := model.Model{Servers: 4, Capacity: 4, Staffing: &model.Profile{Step: 1, Values: []float64{0, 0.5, 2, 6}}}
	fewer := m.WithStaffChange(model.StaffChange{Add: -2, Keep: 1})
	if !slices.Equal(fewer.Staffing.Values, []float64{0, 0.5, 1, 4}) || fewer.Capacity != 2 || m.Staffing.Values[3] != 6 {
		t.Errorf("staffing %v, capacity %d, original %v", fewer.Staffing, fewer.Capacity, m.Staffing)
	}
	m.Capacity = 10
	for scale, want := range map[float64]int{0.5: 10, 2: 10, 3: 12} {
		got := m.WithStaffChange(model.StaffChange{Scale: scale}).Capacity
		if got != want {
			t.Errorf("scaled by %v: capacity %d, want %d", scale, got, want)
		}
	}
}
