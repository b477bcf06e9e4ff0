package ingest

import (
	"bytes"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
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

// FuzzGuess gives the guesser tables whose header and rows change apart.
func FuzzGuess(f *testing.F) {
	f.Add("Datum;Uhrzeit;Wartezeit (mm:ss);Gesprächsdauer;Ergebnis;Mitarbeiter", "17.03.2026;09.00.08;00:05;3 Min. 10;Angenommen;A\n;09.02.41;01:15;0;Verpasst;")
	f.Add("Call,,Queue,Talk,\nID,Start,Time,Time,Status", "1,2026-03-02 09:00,0.000162037,0.003622685,queued\n1,2026-03-02 09:01,0,0,hangup")
	f.Add("Start,Dispatch,Arrival,End,Wait,Duration,Response Time", "09:00:00,09:01:10,09:08:00,09:09:00,70,5,1\n23:59:00,,00:01:00,00:02:00,0,0,9")
	f.Add("time,metric,value,calls,agents", "1772438400,cpu,1,4,2\n1772438460,cpu,2,0,2\n1772438520,cpu,3,9,2\n46090.375,cpu,4,1,2")
	f.Fuzz(func(t *testing.T, header, rows string) {
		readAnything(t, []byte(header+"\n"+rows+"\n"))
	})
}

func FuzzMasked(f *testing.F) {
	f.Add("Ann <ann@example.org> +44 (0)7700 900-011")
	f.Add("2026-03-02 08.00.00,12.3456789")
	phone := regexp.MustCompile(`(^|[^.\d])\d{7}`)
	f.Fuzz(func(t *testing.T, text string) {
		if phone.MatchString(masked(text)) {
			t.Errorf("%q is shown as %q", text, masked(text))
		}
		headingUnit(text)
	})
}

func FuzzZip(f *testing.F) {
	f.Add([]byte(zipped(f, "queue=a/1.csv", cleanLog, "README", "x")))
	f.Add([]byte(zipped(f, "1.csv.gz", gzipped(cleanLog), "2.zip", zipped(f, "3.csv", cleanLog))))
	f.Fuzz(readAnything)
}

func FuzzCalendarFile(f *testing.F) {
	f.Add([]byte("Jour;Événement\n14/07/2026;Fermé.\n;Fête\n"))
	path := saved(f, "")[0]
	f.Fuzz(func(t *testing.T, text []byte) {
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		events, _ := ReadCalendar(path)
		for _, event := range events {
			if _, err := time.Parse(time.DateOnly, event.Date); err != nil || event.Name == "" {
				t.Errorf("accepted %+v", event)
			}
		}
	})
}
