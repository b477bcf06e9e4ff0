package safetext

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestTextStaysText(t *testing.T) {
	if got := Line("a\x1b[2J\nb\u202e"); got != `a\x1b[2J\nb\u202e` {
		t.Errorf("Line gave %q", got)
	}
	if Cell("=1+1") != "'=1+1" || Cell("sales") != "sales" {
		t.Errorf("Cell gave %q and %q", Cell("=1+1"), Cell("sales"))
	}
}

func TestFileNamesAreLocalAndDistinct(t *testing.T) {
	for _, plain := range []string{"all", "Support 2", "продажи", "a_b"} {
		if got := FileName(plain); got != plain {
			t.Errorf("%q became %q", plain, got)
		}
	}
	seen := map[string]bool{"a_b": true}
	for _, text := range []string{"", "..", "../x", "a/b", `a\b`, "CON", "-rf", "x.", strings.Repeat("é", 300)} {
		name := FileName(text)
		if seen[name] || name == text || !filepath.IsLocal(name) || strings.ContainsAny(name, `/\`) || len(name) > 120 {
			t.Errorf("%q became %q", text, name)
		}
		seen[name] = true
	}
}
