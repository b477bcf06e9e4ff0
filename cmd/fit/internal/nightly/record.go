package nightly

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/cmd/fit/internal/drift"
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/atomicfile"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
)

// format is the version of night.json, drift.json, status.json and the history.
const format = 1

// Night is night.json, and the copy of it that stays in the history.
type Night struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Job     string `json:"job"`
	Date    date   `json:"date"`
	// From is the first day of the window.
	From        date      `json:"from"`
	Fingerprint string    `json:"fingerprint"`
	Finished    time.Time `json:"finished"`
	// Duration is that of reading and analysing, in seconds.
	Duration  float64 `json:"duration"`
	Rows      int     `json:"rows"`
	Visits    int     `json:"visits"`
	Malformed int     `json:"malformed"`
	// ScoredAgainst is the night whose models scored the new days; absent on the first.
	ScoredAgainst date      `json:"scored_against,omitempty"`
	Queues        []Queue   `json:"queues"`
	Problems      []Problem `json:"problems,omitempty"`
	Warnings      []string  `json:"warnings,omitempty"`
	// Files gives the SHA-256 of each other file that fit wrote in the night's folder.
	Files map[string]string `json:"files,omitempty"`
}

// Queue is one queue, or pool of queues, on one night.
type Queue struct {
	// Name stays that of its first night when a pool's busiest queues change places.
	Name      string `json:"name"`
	ModelFile string `json:"model_file,omitempty"`
	Kendall   string `json:"kendall,omitempty"`
	Trust     string `json:"trust,omitempty"`
	// AnswerWithin is the threshold of the service level, in seconds.
	AnswerWithin float64 `json:"answer_within,omitempty"`
	// Window and Day are what was observed over the window, and on the night's own day.
	Window     Observed           `json:"window"`
	Day        Observed           `json:"day"`
	Parameters map[string]float64 `json:"parameters,omitempty"`
	Drift      drift.Report       `json:"drift"`
	// Forecast is of the days after the night, and Scores are of earlier nights' forecasts.
	Forecast *Forecast `json:"forecast,omitempty"`
	Scores   []Score   `json:"scores,omitempty"`
}

// Observed is what some stretch of a log showed.
type Observed struct {
	Visits int          `json:"visits"`
	KPIs   plan.Figures `json:"kpis,omitempty"`
}

// Problem is a file or a queue that was left out.
type Problem struct {
	File    string `json:"file,omitempty"`
	Queue   string `json:"queue,omitempty"`
	Message string `json:"message"`
}

func (p Problem) String() string {
	if p.Queue != "" {
		return "queue " + p.Queue + ": " + p.Message
	}
	return p.Message
}

// Alarms counts the drift alarms of all queues.
func (n *Night) Alarms() (count int) {
	for _, q := range n.Queues {
		count += len(q.Drift.Alarms)
	}
	return count
}

// parametersOf gives those that the log supports.
func parametersOf(r *analysis.Result) map[string]float64 {
	m, parameters := r.Model, map[string]float64{}
	put := func(name string, value float64) {
		if value > 0 && !math.IsInf(value, 0) {
			parameters[name] = units.Round(value)
		}
	}
	if !m.Arrivals.IsZero() {
		put("arrival_rate", m.Arrivals.MeanRate())
	}
	put("mean_service", m.MeanService())
	if !m.Service.IsZero() {
		put("service_cv", math.Sqrt(dist.SCV(m.Service)))
	}
	if !m.Patience.IsZero() {
		// The fitted mean lies mostly beyond the longest wait; this one rests on what was seen.
		put("mean_patience", r.Observed[plan.MeanWait]/r.Observed[plan.PAbandon])
	}
	if m.Retrial != nil {
		put("retrial_probability", m.Retrial.Probability)
	}
	if m.Servers > 0 && !r.Structure.ServersAtLeast {
		put("servers", m.Servers)
		put("availability", cmp.Or(m.Availability, 1))
	}
	return parameters
}

var errNewerFormat = errors.New("upgrade fit, or give the job another output folder")

// readVersioned reads one of the files that have a format.
func readVersioned(path string, target any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	data = strict.Text(data)
	var head struct {
		Format int `json:"format"`
	}
	if err := json.Unmarshal(data, &head); err == nil && head.Format > format {
		return fmt.Errorf("%s has format %d, and this version of fit reads up to %d; %w", path, head.Format, format, errNewerFormat)
	}
	if head.Format < 1 || json.Unmarshal(data, target) != nil {
		return fmt.Errorf("%s is damaged", path)
	}
	return nil
}

func writeJSON(path string, value any) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(value)
	})
}
