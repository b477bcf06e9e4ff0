// Package spans reads traces in the JSON of OpenTelemetry (OTLP) and of Jaeger as flat rows.
package spans

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Columns names the cells of a Span. Its stamps are epoch nanoseconds.
var Columns = []string{
	"span_id", "span_service", "span_kind", "span_name", "span_start", "span_end",
	"http_status", "grpc_status", "span_error",
}

// Span has one cell for each of Columns.
type Span []string

// IsGarbled reports whether a cell held bytes that are not UTF-8.
func (s Span) IsGarbled() bool {
	return slices.ContainsFunc(s, func(cell string) bool { return strings.Contains(cell, "\uFFFD") })
}

var (
	otlpMark   = regexp.MustCompile(`"(resourceSpans|scopeSpans|instrumentationLibrarySpans)"\s*:\s*\[`)
	jaegerMark = regexp.MustCompile(`"spans"\s*:\s*\[`)
	// jaegerList is the start of an answer of Jaeger's query API, as its page also saves it.
	jaegerList = regexp.MustCompile(`^\s*\{[^\[{]*"data"\s*:\s*\[`)
)

// Detect reports whether JSON that begins with head holds spans.
func Detect(head []byte) bool {
	if !bytes.Contains(head, []byte(`"spans"`)) {
		return false
	}
	return otlpMark.Match(head) || jaegerMark.Match(head) && bytes.Contains(head, []byte(`"operationName"`))
}

// Reader decodes one resource or trace at a time, so a file need not fit in memory.
type Reader struct {
	decoder *json.Decoder
	// bare is set for Jaeger traces that follow each other with nothing round them.
	bare bool
	// otlp is set for OTLP, in which a list at the top holds documents and not traces.
	otlp bool
	// inList is set within a list of resources or traces.
	inList bool
	// depth counts the brackets that are open.
	depth int
}

// NewReader reads text that begins with head.
func NewReader(text io.Reader, head []byte) *Reader {
	otlp := otlpMark.Match(head)
	listed := otlp || jaegerList.Match(head) || bytes.HasPrefix(bytes.TrimSpace(head), []byte("["))
	return &Reader{decoder: json.NewDecoder(text), bare: !listed, otlp: otlp}
}

// Next is the spans of the next resource or trace. The error is io.EOF at the end,
// and io.ErrUnexpectedEOF if the text stops short.
func (r *Reader) Next() ([]Span, error) {
	var g group
	err := r.findGroup()
	if err == nil {
		err = r.decoder.Decode(&g)
	}
	var syntax *json.SyntaxError
	var mistyped *json.UnmarshalTypeError
	switch {
	case errors.Is(err, io.EOF) && r.depth > 0:
		return nil, io.ErrUnexpectedEOF
	case errors.As(err, &syntax), errors.As(err, &mistyped):
		return nil, fmt.Errorf("its spans are not valid OTLP or Jaeger JSON after byte %d; export them again",
			r.decoder.InputOffset())
	case err != nil:
		return nil, err
	}
	return append(g.otlpSpans(), g.jaegerSpans()...), nil
}

// findGroup passes over whatever wraps the lists, which differs between collectors and query APIs.
func (r *Reader) findGroup() error {
	var key json.Token
	for !r.bare && (!r.inList || !r.decoder.More()) {
		token, err := r.decoder.Token()
		if err != nil {
			return err
		}
		named := key == "resourceSpans" || key == "batches" || key == "data"
		r.inList = token == json.Delim('[') && (named || r.depth == 0 && !r.otlp)
		switch token {
		case json.Delim('['), json.Delim('{'):
			r.depth++
		case json.Delim(']'), json.Delim('}'):
			r.depth--
		}
		key = token
	}
	return nil
}

// scalar is a JSON string, number or truth value as text. OTLP writes 64-bit numbers either way.
type scalar string

// UnmarshalJSON also unwraps an OTLP value such as {"intValue": "200"}. Lists are empty.
func (s *scalar) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '"':
		return json.Unmarshal(data, (*string)(s))
	case '{':
		var value struct{ StringValue, IntValue, BoolValue json.RawMessage }
		err := json.Unmarshal(data, &value)
		inner := cmp.Or(string(value.StringValue), string(value.IntValue), string(value.BoolValue))
		if err != nil || inner == "" || inner[0] == '{' {
			return err
		}
		return s.UnmarshalJSON([]byte(inner))
	case '[', 'n':
		return nil
	}
	*s = scalar(bytes.TrimSuffix(data, []byte(".0")))
	return nil
}

type attributes []struct {
	Key   string
	Value scalar
}

// first is the value of the first of some keys that has one.
func (a attributes) first(keys ...string) string {
	for _, key := range keys {
		for _, attribute := range a {
			if attribute.Key == key && attribute.Value != "" {
				return string(attribute.Value)
			}
		}
	}
	return ""
}

// The keys are those of OpenTelemetry's semantic conventions, the present ones first.
func (a attributes) httpStatus() string {
	return a.first("http.response.status_code", "http.status_code")
}
func (a attributes) grpcStatus() string { return a.first("rpc.grpc.status_code") }

// endpoint is a span's name, with its route or path if the name is only a method.
func (a attributes) endpoint(name string) string {
	method := a.first("http.request.method", "http.method")
	if method == "" || strings.TrimPrefix(name, "HTTP ") != method {
		return name
	}
	return strings.TrimSpace(method + " " + a.first("http.route", "url.path", "http.target", "http.url"))
}

// group is OTLP's ResourceSpans or Jaeger's Trace.
type group struct {
	Resource                                struct{ Attributes attributes }
	ScopeSpans, InstrumentationLibrarySpans []struct{ Spans []otlpSpan }

	Spans     []jaegerSpan
	Processes map[string]jaegerProcess
}

type otlpSpan struct {
	TraceID, SpanID, Name                    string
	Kind, StartTimeUnixNano, EndTimeUnixNano scalar
	Attributes                               attributes
	Status                                   struct{ Code scalar }
}

// OTLP's enumerations are numbers, or their names where a protobuf library wrote the JSON.
const otlpServer, otlpError = "2", "2"

func (g *group) otlpSpans() (spans []Span) {
	service := g.Resource.Attributes.first("service.name")
	for _, scope := range append(g.ScopeSpans, g.InstrumentationLibrarySpans...) {
		for _, s := range scope.Spans {
			kind := string(s.Kind)
			if kind == otlpServer || kind == "SPAN_KIND_SERVER" {
				kind = "server"
			}
			failed := s.Status.Code == otlpError || s.Status.Code == "STATUS_CODE_ERROR"
			spans = append(spans, Span{
				s.TraceID + s.SpanID, service, kind, s.Attributes.endpoint(s.Name),
				string(s.StartTimeUnixNano), string(s.EndTimeUnixNano),
				s.Attributes.httpStatus(), s.Attributes.grpcStatus(), strconv.FormatBool(failed),
			})
		}
	}
	return spans
}

type jaegerProcess struct{ ServiceName string }

// jaegerSpan has its times in microseconds.
type jaegerSpan struct {
	TraceID, SpanID, OperationName, ProcessID string
	StartTime, Duration                       float64 // exact for whole microseconds until the year 2255
	Tags                                      attributes
	Process                                   jaegerProcess
}

func (g *group) jaegerSpans() (spans []Span) {
	nanoseconds := func(microseconds float64) string { return strconv.FormatFloat(microseconds, 'f', 0, 64) + "000" }
	for _, s := range g.Spans {
		service := cmp.Or(g.Processes[s.ProcessID].ServiceName, s.Process.ServiceName)
		failed := s.Tags.first("error") == "true" || s.Tags.first("otel.status_code") == "ERROR"
		spans = append(spans, Span{
			s.TraceID + s.SpanID, service, s.Tags.first("span.kind"), s.Tags.endpoint(s.OperationName),
			nanoseconds(s.StartTime), nanoseconds(s.StartTime + s.Duration),
			s.Tags.httpStatus(), s.Tags.grpcStatus(), strconv.FormatBool(failed),
		})
	}
	return spans
}
