package trace

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"
	"time"
)

func roundTrip(t *testing.T, tr *Trace) *Trace {
	t.Helper()
	var (
		wire bytes.Buffer
		back Trace
	)
	if err := errors.Join(gob.NewEncoder(&wire).Encode(tr), gob.NewDecoder(&wire).Decode(&back)); err != nil {
		t.Fatal(err)
	}
	return &back
}

func newYork(t *testing.T) *time.Location {
	t.Helper()
	zone, err := time.LoadLocation("America/New_York")
	if err != nil {
		t.Skip("this machine has no time zones:", err)
	}
	return zone
}

func fullTrace(zone *time.Location) *Trace {
	origin := time.Date(2026, 3, 7, 0, 0, 0, 0, zone)
	roster := func() Roster { return Roster{{origin, origin.AddDate(0, 0, 3), 2.5}} }
	tr := &Trace{
		Kind: Calls, Origin: origin, Undated: true, Resolution: 1, DurationResolution: 0.001,
		Outcome: []Outcome{Served, Errored}, Roster: roster(),
		QueueRosters: map[string]Roster{"sales": roster()}, GroupRosters: map[string]Roster{"both": roster()},
		Intervals: &Intervals{Start: []float64{0}, End: []float64{60}, Columns: []Column{{Offered, 0, []float64{2}}}},
	}
	for i, column := range tr.numberColumns() {
		*column = []float64{0, float64(i) + 0.1}
	}
	for i, labels := range tr.labelColumns() {
		*labels = Labels{IDs: []uint32{0, 1}, Names: []string{"", fmt.Sprint("name ", i)}}
	}
	return tr
}

func TestEncodingKeepsEverything(t *testing.T) {
	for _, zone := range []*time.Location{time.UTC, time.FixedZone("UTC", 0), time.FixedZone("+05:45", 20700), newYork(t)} {
		for _, tr := range []*Trace{fullTrace(zone), fullTrace(zone).Select(nil), {}} {
			back := roundTrip(t, tr)
			sameClock := (back.Origin.Location() == time.UTC) == (tr.Origin.Location() == time.UTC)
			if !reflect.DeepEqual(back, tr) || !sameClock {
				t.Errorf("%+v came back as %+v", tr, back)
			}
		}
	}
	missing := roundTrip(t, &Trace{Arrival: []float64{1}, Wait: []float64{math.NaN()}})
	if !math.IsNaN(missing.Wait[0]) || missing.Service != nil {
		t.Errorf("missing values came back as %+v", missing)
	}
}

func TestEncodedZoneNeedsNoDatabase(t *testing.T) {
	want := newYork(t)
	encoded := encodeZone(time.Date(2026, 1, 1, 0, 0, 0, 0, want))
	encoded.Name = "Nowhere/Known"
	got, err := encoded.location()
	if err != nil {
		t.Fatal(err)
	}
	for at := time.Date(1990, 1, 1, 0, 0, 0, 0, want); at.Year() < 2060; at = at.Add(29 * time.Hour) {
		if at.In(got).String() != at.String() {
			t.Fatalf("%v became %v", at, at.In(got))
		}
	}
}

func TestDamagedEncodingIsRefused(t *testing.T) {
	whole, err := fullTrace(time.UTC).MarshalBinary()
	uneven, unevenErr := (&Trace{Arrival: []float64{1, 2}, Wait: []float64{1}}).MarshalBinary()
	if err = errors.Join(err, unevenErr); err != nil {
		t.Fatal(err)
	}
	laterFormat := append([]byte{binaryFormat + 1}, whole[1:]...)
	for i, data := range [][]byte{nil, whole[:len(whole)/2], laterFormat, uneven} {
		var tr Trace
		if tr.UnmarshalBinary(data) == nil || tr.Len() > 0 {
			t.Errorf("case %d was accepted", i)
		}
	}
}
