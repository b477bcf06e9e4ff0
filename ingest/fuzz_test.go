package ingest

import (
	"bytes"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

func samples() [][]byte {
	texts := [][]byte{[]byte(cleanLog)}
	for _, c := range formatCases {
		text, _ := os.ReadFile(fixture(c.file))
		texts = append(texts, text)
	}
	return texts
}

// readAnything checks that any text gives an error or a sound trace.
func readAnything(t *testing.T, text []byte) {
	options := Options{MaxMalformed: new(1.0), Zone: "Europe/Paris", Stdin: bytes.NewReader(text)}
	if log, summary, err := Read(t.Context(), []string{"-"}, options); err == nil {
		checkInvariants(t, log, summary)
	}
}

func TestDamagedSamples(t *testing.T) {
	random, texts := rand.New(rand.NewPCG(9, 10)), samples()
	pieces := []string{"", "", "\n", ",", "|", `"`, " ", "-1", "0", "9999999999", ":", ";", "\t", "}", "."}
	for range 300 {
		text := slices.Clone(texts[random.IntN(len(texts))])
		for range 1 + random.IntN(6) {
			at := random.IntN(len(text) + 1)
			text = slices.Replace(text, at, min(len(text), at+random.IntN(1<<random.IntN(7))), []byte(pieces[random.IntN(len(pieces))])...)
		}
		readAnything(t, text)
		if t.Failed() {
			t.Fatalf("%s", text)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range samples() {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		readAnything(t, text)
		_, _, _ = ReadColumns(t.Context(), "-", nil, Options{Stdin: bytes.NewReader(text)})
	})
}

func FuzzLogFormat(f *testing.F) {
	f.Add(`$msec "$request" $upstream_response_time $request_time`, `1772456401.250 "GET /" 0.1, 0.2 : - 0.3`)
	f.Add(`%h %t %{%F %T}t %D`, `::1 [02/Mar/2026:14:00:01 +0000] 2026-03-02 14:00:01 5`)
	f.Fuzz(func(t *testing.T, format, line string) {
		if log, summary, err := Read(t.Context(), []string{"-"}, Options{LogFormat: format, Stdin: strings.NewReader(line)}); err == nil {
			checkInvariants(t, log, summary)
		}
	})
}
