package main

import (
	"testing"

	"github.com/queuefit/queuefit/plan"
)

func TestEveryCentreIsAModelWithAHabit(t *testing.T) {
	for index := range 100 {
		name, m := centreOf(index, 1)
		err := m.Complete()
		if err != nil || len(m.AgentKeys()) == 0 {
			t.Errorf("centre %d (%s): %v", index, name, err)
		}
	}
}

func TestAnOverpromiseIsWrong(t *testing.T) {
	want := plan.Figures{plan.ServiceLevel: 0.68, plan.MeanWait: 20}
	near := plan.Figures{plan.ServiceLevel: 0.7, plan.MeanWait: 22}
	far := plan.Figures{plan.ServiceLevel: 0.73, plan.MeanWait: 20}
	if !isRight(near, want) || isRight(far, want) {
		t.Error("the tolerance is not 4 points")
	}
}
