package main

import (
	"io"
	"strings"
	"testing"
)

func TestStudyFindsABacklog(t *testing.T) {
	var table strings.Builder
	if err := study(&table, io.Discard, "backlog", 1, 11); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(table.String(), "| workers and a backlog | 1 of 1 |") ||
		!strings.HasSuffix(table.String(), "| 1 | 0 |\n") {
		t.Error(table.String())
	}
}
