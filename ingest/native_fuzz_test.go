package ingest

import (
	"bytes"
	"os"
	"strings"
	"testing"
)

// fuzzFormats reads any text as one of some formats, from seeds that are in them.
func fuzzFormats(f *testing.F, formats ...string) {
	for i, format := range formats {
		for _, c := range formatCases {
			if c.format == format {
				text, _ := os.ReadFile(fixture(c.file))
				f.Add(uint8(i), text)
			}
		}
		for _, c := range variantCases {
			named := strings.HasPrefix(strings.ToLower(strings.ReplaceAll(c.name, " ", "-")), format)
			if named || format == "envoy" && strings.HasPrefix(c.name, "Istio") {
				f.Add(uint8(i), []byte(unindented(c.text)))
			}
		}
	}
	f.Fuzz(func(t *testing.T, choice uint8, text []byte) {
		options := Options{Format: formats[int(choice)%len(formats)], MaxMalformed: new(1.0), Stdin: bytes.NewReader(text)}
		log, summary, err := Read(t.Context(), []string{"-"}, options)
		if err == nil {
			checkInvariants(t, log, summary)
		}
	})
}

func FuzzAsterisk(f *testing.F)    { fuzzFormats(f, "asterisk", "asterisk-cdr") }
func FuzzCallRecords(f *testing.F) { fuzzFormats(f, "3cx", "amazon-connect") }
func FuzzJobs(f *testing.F)        { fuzzFormats(f, "slurm", "swf") }
func FuzzLoadTests(f *testing.F)   { fuzzFormats(f, "gatling", "jmeter", "k6", "vegeta", "hey") }
func FuzzSpans(f *testing.F)       { fuzzFormats(f, "spans") }

func FuzzServerLogs(f *testing.F) {
	fuzzFormats(f, "heroku", "haproxy", "nginx", "apache", "envoy", "alb", "traefik", "caddy", "iis", "cloudfront")
}
