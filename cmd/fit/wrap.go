package main

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// writeWrapped writes lines of at most 80 characters. The first starts with
// lead, and the rest are indented as far.
func writeWrapped(w io.Writer, lead, text string) {
	line := lead
	for _, word := range strings.Fields(text) {
		if len(line) > len(lead) && utf8.RuneCountInString(line+word) > 80 {
			fmt.Fprintln(w, strings.TrimRight(line, " "))
			line = strings.Repeat(" ", len(lead))
		}
		line += word + " "
	}
	fmt.Fprintln(w, strings.TrimRight(line, " "))
}
