package trace

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
)

// binaryFormat is the first byte of an encoded trace.
const binaryFormat = 1

// fields is a Trace without its methods, so that gob takes it field by field.
// A field added to Trace is thus encoded too.
type fields Trace

// encodedTrace adds what gob would lose.
type encodedTrace struct {
	Fields *fields
	Zone   encodedZone
	// EmptyNumbers and EmptyLabels index the columns that are present with no rows.
	EmptyNumbers, EmptyLabels []int
	EmptyOutcome              bool
}

// MarshalBinary encodes the whole trace, with its zone's name and rules. It is
// for passing a trace to another process, and encoding/gob uses it.
func (t *Trace) MarshalBinary() ([]byte, error) {
	e := encodedTrace{Fields: (*fields)(t), Zone: encodeZone(t.Origin), EmptyOutcome: presentButEmpty(t.Outcome)}
	for i, column := range t.numberColumns() {
		if presentButEmpty(*column) {
			e.EmptyNumbers = append(e.EmptyNumbers, i)
		}
	}
	for i, labels := range t.labelColumns() {
		if presentButEmpty(labels.IDs) {
			e.EmptyLabels = append(e.EmptyLabels, i)
		}
	}
	data := bytes.NewBuffer([]byte{binaryFormat})
	if err := gob.NewEncoder(data).Encode(e); err != nil {
		return nil, fmt.Errorf("encoding a trace: %w", err)
	}
	return data.Bytes(), nil
}

func presentButEmpty[T any](column []T) bool { return column != nil && len(column) == 0 }

// UnmarshalBinary is the inverse of MarshalBinary. After an error t is as it was.
func (t *Trace) UnmarshalBinary(data []byte) error {
	if len(data) == 0 || data[0] != binaryFormat {
		return fmt.Errorf("not an encoded trace of format %d", binaryFormat)
	}
	e := encodedTrace{Fields: &fields{}}
	if err := gob.NewDecoder(bytes.NewReader(data[1:])).Decode(&e); err != nil {
		return fmt.Errorf("decoding a trace: %w", err)
	}
	zone, err := e.Zone.location()
	if err != nil {
		return fmt.Errorf("decoding the zone of a trace: %w", err)
	}
	decoded := (*Trace)(e.Fields)
	e.restoreEmptyColumns(decoded)
	if !decoded.wellFormed() {
		return errors.New("decoding a trace: its columns do not fit together")
	}
	decoded.moveTo(zone)
	*t = *decoded
	return nil
}

func (e encodedTrace) restoreEmptyColumns(t *Trace) {
	for i, column := range t.numberColumns() {
		if slices.Contains(e.EmptyNumbers, i) {
			*column = []float64{}
		}
	}
	for i, labels := range t.labelColumns() {
		if slices.Contains(e.EmptyLabels, i) {
			labels.IDs = []uint32{}
		}
	}
	if e.EmptyOutcome {
		t.Outcome = []Outcome{}
	}
}

// wellFormed reports whether every column has a valid value for each row.
func (t *Trace) wellFormed() bool {
	for _, column := range t.numberColumns() {
		if *column != nil && len(*column) != t.Len() {
			return false
		}
	}
	for _, labels := range t.labelColumns() {
		unnamed := func(id uint32) bool { return int(id) >= len(labels.Names) }
		if labels.Present() && len(labels.IDs) != t.Len() || slices.ContainsFunc(labels.IDs, unnamed) {
			return false
		}
	}
	unknown := func(o Outcome) bool { return int(o) >= len(outcomeNames) }
	return (t.Outcome == nil || len(t.Outcome) == t.Len()) && !slices.ContainsFunc(t.Outcome, unknown)
}

// moveTo gives the trace's times their zone back: gob keeps only an offset.
func (t *Trace) moveTo(zone *time.Location) {
	t.Origin = t.Origin.In(zone)
	for _, roster := range t.rosters() {
		for i, shift := range roster {
			roster[i].Start, roster[i].End = shift.Start.In(zone), shift.End.In(zone)
		}
	}
}

func (t *Trace) rosters() []Roster {
	all := []Roster{t.Roster}
	all = slices.AppendSeq(all, maps.Values(t.QueueRosters))
	return slices.AppendSeq(all, maps.Values(t.GroupRosters))
}
