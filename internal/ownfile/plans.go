package ownfile

import (
	"bytes"
	"io"
)

const (
	planStart = "start,end,arrivals,arrivals_low,arrivals_high"
	// longestPlan bounds what is read of a file that may be a plan.
	longestPlan = 1 << 26
)

// PlanFile adds to a plan's CSV a last column, whose first cell is a checksum of
// the rest. By that the plan is known until it is edited.
func PlanFile(csv []byte) []byte {
	var file []byte
	cells := []string{"checksum", checksum(csv)}
	for line := range bytes.Lines(csv) {
		file = append(append(file, bytes.TrimSuffix(line, []byte{'\n'})...), ',')
		if len(cells) > 0 {
			file, cells = append(file, cells[0]...), cells[1:]
		}
		file = append(file, '\n')
	}
	return file
}

func isUneditedPlan(file *io.SectionReader) bool {
	text, err := io.ReadAll(io.NewSectionReader(file, 0, longestPlan))
	var csv []byte
	for line := range bytes.Lines(text) {
		csv = append(append(csv, line[:max(0, bytes.LastIndexByte(line, ','))]...), '\n')
	}
	return err == nil && bytes.Equal(PlanFile(csv), text)
}
