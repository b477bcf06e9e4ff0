package model

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"

	"github.com/queuefit/queuefit/internal/strict"
)

// maxFileSize keeps a log that is given in place of a model out of memory.
const maxFileSize = 64 << 20

// Read loads and validates a model file.
func Read(path string) (Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return Model{}, fmt.Errorf("cannot read the model: %w", err)
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return Model{}, fmt.Errorf("cannot read the model: %w", err)
	}
	if len(data) > maxFileSize {
		return Model{}, fmt.Errorf("%s: too large for a model file; \"fit analyze\" makes a model from a log", path)
	}
	m, err := Parse(data)
	if err != nil {
		return Model{}, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// Parse decodes and validates the JSON of a model file. A wrong or unknown key
// is an error that names it.
func Parse(data []byte) (Model, error) {
	// A later format may have keys that this one lacks, so its number comes first.
	var header struct {
		Format int `json:"format"`
	}
	if json.Unmarshal(strict.Text(data), &header) == nil {
		if err := checkFormat(header.Format); err != nil {
			return Model{}, err
		}
	}
	var m Model
	if err := strict.JSON(data, &m); err != nil {
		return Model{}, err
	}
	m.Format = Format
	m = m.withClassTotals()
	if err := cmp.Or(checkZeros(data), m.Validate()); err != nil {
		return Model{}, err
	}
	return m.WithGroupTotals(), nil
}

// checkZeros refuses a 0 that a Model would take as an absent part, though the
// person who typed it may have meant the opposite.
func checkZeros(data []byte) error {
	var keys map[string]json.RawMessage
	if err := json.Unmarshal(strict.Text(data), &keys); err != nil {
		return err
	}
	for _, key := range []string{"availability", "capacity", "population", "timeout"} {
		if value, err := strconv.ParseFloat(string(keys[key]), 64); err == nil && value == 0 {
			return fmt.Errorf("%s: must be above 0; leave the key out if the system has none", key)
		}
	}
	return nil
}

func checkFormat(format int) error {
	if format != 0 && format != Format {
		return fmt.Errorf("format: is %d, but this version of fit reads format %d", format, Format)
	}
	return nil
}

// JSON text has no raw line break inside a string, so these match only layout.
var (
	numberList = regexp.MustCompile(`\[\n[-+.,e\d\s]+\]`)
	lineBreak  = regexp.MustCompile(`(,?)\n *`)
)

// Write validates the model and writes its file, each list of numbers on one line.
func (m Model) Write(w io.Writer) error {
	if err := m.Validate(); err != nil {
		return err
	}
	m.Format = Format
	data, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return err
	}
	data = numberList.ReplaceAllFunc(data, func(list []byte) []byte {
		return lineBreak.ReplaceAllFunc(list, func(gap []byte) []byte {
			if gap[0] == ',' {
				return []byte(", ")
			}
			return nil
		})
	})
	_, err = w.Write(append(data, '\n'))
	return err
}
