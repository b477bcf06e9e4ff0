package identify

import (
	"slices"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
)

// Status is what became of the search for a part.
type Status string

// The values of Finding.Status.
const (
	Found  Status = "found"
	Absent Status = "absent"
	Pinned Status = "pinned"
	// Unknown is the status of a part of which the log cannot tell.
	Unknown Status = "unknown"
)

// Finding is the evidence on one part of a model.
type Finding struct {
	// Part is the part's key in the model file, such as "patience".
	Part string `json:"part"`
	// Status is "found", "absent", "pinned" or, when the log cannot tell, "unknown".
	Status string `json:"status"`
	// Evidence is one or two plain sentences.
	Evidence  string     `json:"evidence"`
	Estimates []Estimate `json:"estimates,omitempty"`
}

// Estimate is a parameter with its 95% confidence interval, where it has one.
type Estimate struct {
	// Name is in plain words, such as "mean patience".
	Name  string   `json:"name"`
	Value float64  `json:"value"`
	Low   *float64 `json:"low,omitempty"`
	High  *float64 `json:"high,omitempty"`
	// Unit is "seconds", "per_second", "share" or "number".
	Unit string `json:"unit"`
}

// Finding is the finding on a part, named by its key in the model file. Its
// Status is "unknown" if the part was not looked for.
func (s Structure) Finding(part string) Finding {
	for _, finding := range s.Findings {
		if finding.Part == part {
			return finding
		}
	}
	return Finding{Part: part, Status: string(Unknown)}
}

// Status is that of the finding on a part.
func (s Structure) Status(part string) Status { return Status(s.Finding(part).Status) }

// The values of Estimate.Unit.
const (
	unitSeconds   = "seconds"
	unitPerSecond = "per_second"
	unitShare     = "share"
	unitNumber    = "number"
)

func pointEstimate(name, unit string, value float64) Estimate {
	return Estimate{Name: name, Value: value, Unit: unit}
}

func intervalEstimate(name, unit string, in evidence.Interval) Estimate {
	return Estimate{Name: name, Value: in.Value, Low: &in.Low, High: &in.High, Unit: unit}
}

// Calibrated is s with later findings, such as those of a calibration by
// simulation, in place of its own on the same parts. s is not changed.
func (s Structure) Calibrated(findings ...Finding) Structure {
	s.Findings = slices.Clone(s.Findings)
	for _, finding := range findings {
		at := slices.IndexFunc(s.Findings, func(f Finding) bool { return f.Part == finding.Part })
		if at < 0 {
			s.Findings = append(s.Findings, finding)
		} else {
			s.Findings[at] = finding
		}
	}
	sortFindings(s.Findings)
	return s
}

// counted is "1 call" or "2 calls".
func counted(n int, noun string) string { return nouns.Counted(n, noun) }

// countedWere is "1 call was" or "2 calls were".
func countedWere(n int, noun string) string { return counted(n, noun) + " " + nouns.Were(n) }

// numberWere is "1 was" or "2 were".
func numberWere(n int) string { return units.Count(n) + " " + nouns.Were(n) }

func capitalised(word string) string { return nouns.Capitalised(word) }
