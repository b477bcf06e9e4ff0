package ownfile

import (
	"bytes"
	"io"
	"testing"
)

func TestPlanIsKnownUntilEdited(t *testing.T) {
	csv := []byte(planStart + "\n08:00,08:30,40,30,52\n08:30,09:00,50,38,64\n")
	written := PlanFile(csv)
	for want, texts := range map[Kind][][]byte{
		Result:  {written},
		Foreign: {csv, bytes.Replace(written, []byte(",50,"), []byte(",55,"), 1), append(PlanFile(csv), "09:00,09:30,9,5,14,\n"...)},
	} {
		for _, text := range texts {
			if got := kindOf(io.NewSectionReader(bytes.NewReader(text), 0, int64(len(text)))); got != want {
				t.Errorf("%q is of kind %d, want %d", text, got, want)
			}
		}
	}
}
