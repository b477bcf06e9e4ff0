// Package ownfile tells the files that fit writes from all others. It goes by their
// content, so it knows those of every release, wherever they have been copied.
package ownfile

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"regexp"
)

// Kind is what a file is to fit.
type Kind int

// The kinds of file.
const (
	Foreign Kind = iota // not written by fit, or changed since in a way that shows
	Result              // a report, model, plan, table of intervals, settings or nightly record
	Visits              // a simulated or exported log, which may be an input too
)

// window is how much of each end of a file is looked at.
const window = 1 << 16

// Of is the kind of the file at path. One that cannot be read is Foreign.
func Of(path string) Kind {
	file, err := os.Open(path)
	if err != nil {
		return Foreign
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return Foreign
	}
	return kindOf(io.NewSectionReader(file, 0, info.Size()))
}

func kindOf(file *io.SectionReader) Kind {
	head, tail := part(file, 0), part(file, max(0, file.Size()-window))
	begins := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	own := false
	switch {
	case begins("PAR1"):
		return parquetKind(file, tail)
	case begins("%PDF-"):
		own = isOwnPDF(file)
	case begins("PK\x03\x04"):
		own = isOwnWorkbook(file)
	case begins("<!DOCTYPE html>\n"):
		own = bytes.Contains(head, []byte(`<header><p class="brand">queuefit</p>`))
	case begins(settingsHeader):
		own = isUneditedSettings(head)
	case begins(planStart):
		own = isUneditedPlan(file)
	case modelStart.Match(head):
		own = modelMark.Match(head) || modelMark.Match(tail)
	case resultStart.Match(head):
		own = true
	case holdsVisits(file):
		return Visits
	}
	if own {
		return Result
	}
	return Foreign
}

// part is the bytes of one window; fewer if they cannot be read.
func part(file *io.SectionReader, offset int64) []byte {
	data := make([]byte, min(window, file.Size()))
	n, _ := file.ReadAt(data, offset)
	return data[:n]
}

var (
	// resultStart matches result.json and the nightly records, intervals.csv, and the nightly metrics.
	resultStart = regexp.MustCompile(`^(\{\n "format": \d+,\n "(version|date|queues)": |\{"format":\d+,"version":` +
		`|queue,start,end,arrivals,servers,mean_service,[a-z0-9_,]+_predicted,[a-z0-9_,]+\n|# HELP queuefit_)`)

	// A model that a user writes has no record of a fit, and a network's is named by fit.
	modelStart = regexp.MustCompile(`^\{\n  "format": \d+,\n`)
	modelMark  = regexp.MustCompile(`\n  "fitted": \{\n|^\{\n  "format": \d+,\n  "name": "network",\n`)
)

// isOwnPDF looks for fit as the creator. A viewer that saves notes in a PDF adds a second end to it.
func isOwnPDF(file *io.SectionReader) bool {
	const creator = "/Creator (\xfe\xff\x00q\x00u\x00e\x00u\x00e\x00f\x00i\x00t"
	const longestIndex = 1 << 20 // of the objects, which follows the creator
	end, _ := io.ReadAll(io.NewSectionReader(file, max(0, file.Size()-longestIndex), longestIndex))
	_, after, found := bytes.Cut(end, []byte(creator))
	return found && bytes.Count(after, []byte("%%EOF")) == 1 && bytes.Contains(after, []byte("/ModDate (D:1970"))
}

// Application is what a workbook must give as the program that made it. A spreadsheet that saves it puts its own name.
const Application = "queuefit"

func isOwnWorkbook(file *io.SectionReader) bool {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return false
	}
	properties, err := archive.Open("docProps/app.xml")
	if err != nil {
		return false
	}
	defer func() { _ = properties.Close() }()
	text, _ := io.ReadAll(io.LimitReader(properties, window))
	return bytes.Contains(text, []byte("<Application>"+Application))
}

// parquetKind reads the names that open the footer: the root's, which is the writing library's own, and the columns'.
func parquetKind(file *io.SectionReader, tail []byte) Kind {
	const trailer = 8 // the footer's length and "PAR1"
	if len(tail) < trailer {
		return Foreign
	}
	length := int64(binary.LittleEndian.Uint32(tail[len(tail)-trailer:]))
	footer := part(file, max(0, file.Size()-trailer-length))
	_, columns, found := bytes.Cut(footer, []byte("parquet_go_root"))
	const firstColumn = 32 // bytes within which its name ends
	switch {
	case found && bytes.Contains(columns, []byte("mean_wait_predicted")):
		return Result
	case found && bytes.Contains(columns[:min(len(columns), firstColumn)], []byte("\x07arrival")):
		return Visits
	}
	return Foreign
}

const (
	settingsHeader = "# How fit reads this log."
	checksumLead   = "# fit replaces this file only while the lines below have the checksum "
)

// SettingsFile puts a heading over YAML settings, by which they are known until they are edited.
func SettingsFile(yaml []byte) []byte {
	return fmt.Appendf(nil, `%s Edit it, and give it to any command with --config.
# A role that is left out is guessed; write "role: []" to leave it unused.
%s%s
%s`, settingsHeader, checksumLead, checksum(yaml), yaml)
}

func checksum(text []byte) string { return fmt.Sprintf("%.4x", sha256.Sum256(text)) }

// isUneditedSettings trusts a file of the first release, which has no checksum.
func isUneditedSettings(text []byte) bool {
	_, rest, summed := bytes.Cut(text, []byte(checksumLead))
	sum, yaml, _ := bytes.Cut(rest, []byte{'\n'})
	return !summed || string(sum) == checksum(yaml)
}
