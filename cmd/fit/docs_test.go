package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/internal/testenv"
)

var (
	shellBlock   = regexp.MustCompile("(?ms)^```sh\n(.*?)^```")
	relativeLink = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
)

func manualPages() []string {
	pages, _ := filepath.Glob("../../docs/*.md")
	return append([]string{"../../README.md", "../../CHANGELOG.md"}, pages...)
}

// TestDocumentedCommandsRun runs every fit command of the sh blocks in the
// manual and of the examples in --help, in order, in one folder with the fixtures.
func TestDocumentedCommandsRun(t *testing.T) {
	t.Parallel()
	shell, dir := testenv.Program(t, "sh"), t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "fixtures"), os.DirFS("../../fixtures")); err != nil {
		t.Fatal(err)
	}
	var blocks []string
	for _, page := range manualPages() {
		for _, block := range shellBlock.FindAllSubmatch(readFile(t, page), -1) {
			blocks = append(blocks, string(block[1]))
		}
	}
	for _, cmd := range new(app).rootCommand().Commands() {
		if !strings.Contains(cmd.Example, "fit "+cmd.Name()) {
			t.Errorf("fit %s has no example", cmd.Name())
		}
		blocks = append(blocks, cmd.Example)
	}
	done := map[string]bool{}
	for line := range strings.Lines(strings.ReplaceAll(strings.Join(blocks, "\n"), "\\\n", " ")) {
		line = strings.Replace(strings.TrimSpace(line), "go run ./cmd/fit ", "fit ", 1)
		if !strings.HasPrefix(line, "fit ") || done[line] {
			continue
		}
		done[line] = true
		cmd := exec.CommandContext(t.Context(), shell, "-c", line)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", line, err, out)
		}
	}
	validateFiles(t, "result", filepath.Join(dir, "out", "result.json"))
	validateFiles(t, "model", filepath.Join(dir, "out", "models", "*.json"))
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	for _, page := range manualPages() {
		for _, link := range relativeLink.FindAllSubmatch(readFile(t, page), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), string(link[1]))); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
