package main

import "testing"

func TestEachKindIsRecovered(t *testing.T) {
	for i, s := range systems() {
		t.Run(s.name, func(t *testing.T) {
			for _, fault := range s.try(views[i%len(views)], 12_000, uint64(i)) {
				t.Error(fault)
			}
		})
	}
}

func TestJudgeTellsEveryKindFromAPlainQueue(t *testing.T) {
	for _, s := range systems() {
		var f faults
		f.queue(s.model, queue(1, 0.5, nil))
		if s.model.Stations == nil && s.plain != (f == nil) {
			t.Errorf("%s: %v", s.name, f)
		}
	}
}
