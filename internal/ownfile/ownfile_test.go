package ownfile

import (
	"archive/zip"
	"bytes"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
)

func kindOfText(text string) Kind {
	return kindOf(io.NewSectionReader(strings.NewReader(text), 0, int64(len(text))))
}

func workbookBy(application string) string {
	var text bytes.Buffer
	archive := zip.NewWriter(&text)
	properties, _ := archive.Create("docProps/app.xml")
	_, _ = io.WriteString(properties, "<Properties><Application>"+application+"</Application></Properties>")
	_ = archive.Close()
	return text.String()
}

const ownPDF = "%PDF-1.3\n/Creator (\xfe\xff\x00q\x00u\x00e\x00u\x00e\x00f\x00i\x00t)\n/ModDate (D:19700101000000)\n%%EOF\n"

var kindCases = []struct {
	text string
	kind Kind
}{
	{"arrival,wait,outcome\n2026-01-05T00:00:16.04,0.5,served\n", Visits},
	{`{"arrival":1.5,"wait":null,"queue":"a\"b"}` + "\n", Visits},
	{"arrival,wait\n", Foreign},
	{"arrival,wait\r\n1,2\r\n", Foreign},
	{"arrival,wait,note\n1,2,mine\n", Foreign},
	{"arrival,service,wait\n1,2,3\n", Foreign},
	{"arrival,wait\n1,2.0\n", Foreign},
	{"arrival,wait\n2,1\n1,1\n", Foreign},
	{"arrival,wait\n2026-01-05 08:00:00,1\n", Foreign},
	{"arrival,service,outcome\n1,0,abandoned\n", Foreign},
	{`{"arrival": 1.5}` + "\n", Foreign},
	{"queue,start,end,arrivals\nq,1,2,3\n", Foreign},
	{`{"format": 1, "servers": 3}`, Foreign},
	{"PAR1\x00\xff\xff\xff\xffPAR1", Foreign},
	{ownPDF, Result},
	{ownPDF + "/Annots\n%%EOF\n", Foreign},
	{workbookBy(Application), Result},
	{workbookBy("Microsoft Excel"), Foreign},
	{string(SettingsFile([]byte("seed: 1\n"))), Result},
	{string(SettingsFile([]byte("seed: 1\n"))) + "json: true\n", Foreign},
	{"# How fit reads this log. Edit it, and give it to any command with --config.\ninput: {}\n", Result},
}

func TestKinds(t *testing.T) {
	for _, c := range kindCases {
		got := kindOfText(c.text)
		if got != c.kind {
			t.Errorf("%q is of kind %d, want %d", c.text, got, c.kind)
		}
	}
}

func TestFilesOfTheFirstReleaseAreOwn(t *testing.T) {
	root, seen := filepath.Join("..", "..", "fixtures", "format-1", "nightly"), 0
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		seen++
		if Of(path) != Result {
			t.Errorf("%s is not known as fit's", path)
		}
		if entry.Name() == "result.json" && EditedModels(filepath.Dir(path)) != nil {
			t.Errorf("the models of %s count as edited", path)
		}
		return nil
	})
	if err != nil || seen == 0 {
		t.Fatalf("%d files, error %v", seen, err)
	}
}

func FuzzKind(f *testing.F) {
	for _, c := range kindCases {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		packed := strings.HasPrefix(text, "\x1f\x8b") || strings.HasPrefix(text, "\x28\xb5")
		if kindOfText(text) == Visits && !packed && !strings.Contains(text, "arrival") {
			t.Errorf("%q holds no visits", text)
		}
	})
}
