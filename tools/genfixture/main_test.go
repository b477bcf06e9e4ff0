package main

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"testing"
)

func TestFixturesAreWhatTheGeneratorWrites(t *testing.T) {
	calls, roster, report, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	zipped, err := os.ReadFile("../../fixtures/call-centre.csv.gz")
	if err != nil {
		t.Fatal(err)
	}
	reader, err := gzip.NewReader(bytes.NewReader(zipped))
	if err != nil {
		t.Fatal(err)
	}
	if kept, err := io.ReadAll(reader); err != nil || !bytes.Equal(kept, calls) {
		t.Errorf("the log differs; run go run ./tools/genfixture (%v)", err)
	}
	if kept, err := os.ReadFile("../../fixtures/call-centre-roster.csv"); err != nil || !bytes.Equal(kept, roster) {
		t.Errorf("the roster differs; run go run ./tools/genfixture (%v)", err)
	}
	if kept, err := os.ReadFile("../../fixtures/intervals/half-hours.csv"); err != nil || !bytes.Equal(kept, report) {
		t.Errorf("the report differs; run go run ./tools/genfixture (%v)", err)
	}
}
