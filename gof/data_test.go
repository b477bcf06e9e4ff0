package gof_test

import (
	"bufio"
	"compress/gzip"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/internal/testenv"
	"github.com/queuefit/queuefit/trace"
)

func TestBellcoreGapsAreDependent(t *testing.T) {
	file, err := os.Open(testenv.Data(t, "bellcore-paug89.txt.gz"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	text, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	log := &trace.Trace{Undated: true, Arrival: []float64{0}}
	for lines := bufio.NewScanner(text); lines.Scan(); {
		gap, err := strconv.ParseFloat(strings.TrimSpace(lines.Text()), 64)
		if err != nil {
			t.Fatal(err)
		}
		log.Arrival = append(log.Arrival, log.Arrival[log.Len()-1]+gap)
	}
	a := check(log)
	if f := a.Finding(gof.IndependentArrivals); f.Verdict != gof.Fail || f.Severity != gof.Large || a.ArrivalKinds[0] != gof.Modulated {
		t.Errorf("got %+v and %v, want large dependence and modulated arrivals", f, a.ArrivalKinds)
	}
}
