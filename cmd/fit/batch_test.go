//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// TestBatchStopsOnSignal sends SIGTERM while the models are being fitted.
func TestBatchStopsOnSignal(t *testing.T) {
	out := t.TempDir()
	cmd := exec.Command("fit", "batch", "../../fixtures/nightly.yaml", "--date", "2026-01-31", "--out", out, "--log", "json")
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	var entry struct{ Msg, Error string }
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if err := json.Unmarshal(lines.Bytes(), &entry); err != nil {
			t.Errorf("the log has a line that is not JSON: %s", lines.Text())
		}
		if entry.Msg == "log read" {
			_ = cmd.Process.Signal(syscall.SIGTERM)
		}
	}
	_ = cmd.Wait()
	if cmd.ProcessState.ExitCode() != exitFailed || !strings.HasPrefix(entry.Error, "interrupted") {
		t.Errorf("ended with %v and %+v, want status 1 and an interruption", cmd.ProcessState, entry)
	}
	if _, err := os.Stat(filepath.Join(out, "call-centre", "2026-01-31")); err == nil {
		t.Error("the night has a folder")
	}
}
