package totals

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"

	"github.com/queuefit/queuefit/ingest/internal/cell"
)

var prometheusStart = regexp.MustCompile(`^\s*\{\s*("status"\s*:\s*"success"\s*,\s*)?("\w+"\s*:\s*(false|true)\s*,\s*)?("data"\s*:\s*\{\s*)?"resultType"\s*:`)

// IsPrometheus recognises the answer to a query from its first bytes.
func IsPrometheus(head []byte) bool { return prometheusStart.Match(head) }

type prometheusData struct {
	ResultType string          `json:"resultType"`
	Result     json.RawMessage `json:"result"`
}

type prometheusSeries struct {
	Metric map[string]string `json:"metric"`
	// Values are pairs of an epoch second and a number in quotes.
	Values [][2]json.RawMessage `json:"values"`
}

// Export is the series of one file of metrics.
type Export struct {
	Series []*Series
	// Unused names the metrics that mean nothing to a queue.
	Unused []string
	// Samples counts all values. Of them, Ignored belong to unused metrics and Empty are no numbers.
	Samples, Ignored, Empty int
}

// latestSecond, in the year 2200, keeps a stamp within int64 nanoseconds.
const latestSecond = 7.3e9

// ReadPrometheus reads the answer of /api/v1/query_range. A query such as rate(...)
// drops the metric's name; such a series is called by fallbackName.
func ReadPrometheus(r io.Reader, fallbackName string, meaningOf Namer) (Export, error) {
	var answer struct {
		prometheusData
		Data prometheusData `json:"data"`
	}
	decoder := json.NewDecoder(r)
	var e Export
	for {
		answer.prometheusData, answer.Data = prometheusData{}, prometheusData{}
		err := decoder.Decode(&answer)
		if errors.Is(err, io.EOF) {
			return e, nil
		}
		if err != nil {
			return e, fmt.Errorf("it is not a whole answer from Prometheus (%w); save the query again", err)
		}
		data := answer.Data
		if data.ResultType == "" {
			data = answer.prometheusData
		}
		var results []prometheusSeries
		if data.ResultType != "matrix" || json.Unmarshal(data.Result, &results) != nil {
			return e, errors.New("it is not the answer to a range query; save that of /api/v1/query_range")
		}
		for _, result := range results {
			e.addPrometheus(result, cmp.Or(result.Metric["__name__"], fallbackName), meaningOf)
		}
	}
}

func (e *Export) addPrometheus(result prometheusSeries, name string, meaningOf Namer) {
	e.Samples += len(result.Values)
	series := Labelled(name, result.Metric, meaningOf)
	if series == nil {
		e.Unused, e.Ignored = appendNew(e.Unused, name), e.Ignored+len(result.Values)
		return
	}
	for _, s := range series {
		s.Sampled = true
		if s.Role.IsDuration() && s.Unit == 0 {
			s.Unit = 1 // Prometheus's base unit
		}
	}
	for _, pair := range result.Values {
		second, timeErr := strconv.ParseFloat(string(pair[0]), 64)
		text, _ := strconv.Unquote(string(pair[1]))
		value, valueErr := strconv.ParseFloat(text, 64)
		if timeErr != nil || valueErr != nil || !(value >= 0) || math.IsInf(value, 0) || !(second > 0 && second < latestSecond) {
			e.Empty++
			continue
		}
		for _, s := range series {
			s.Points = append(s.Points, Point{At: int64(math.Round(second*1e3)) * (cell.Second / 1e3), Value: value})
		}
	}
	e.Series = append(e.Series, series...)
}
