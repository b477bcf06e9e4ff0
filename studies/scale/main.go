//go:build unix

// Command scale times "fit analyze" on large generated logs, and on a month of
// the bank's log when QUEUEFIT_DATA is set. "make bench" runs it.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"
)

type trial struct {
	name           string
	visits, queues int
}

var trials = []trial{{"3M", 3_000_000, 1}, {"30M", 30_000_000, 1}, {"500-queues", 1_000_000, 500}}

func main() {
	fit := flag.String("fit", "bin/fit", "the command to time")
	keep := flag.String("keep", "", "folder in which to keep the logs for the next run")
	only := flag.String("only", "", "run only this trial: bank, 3M, 30M or 500-queues")
	write := flag.String("write", "", "write the log of the one trial to this file, and stop")
	flag.Parse()
	if err := run(*fit, *keep, *only, *write); err != nil {
		log.Fatal(err)
	}
}

func run(fit, dir, only, write string) (err error) {
	for _, t := range trials {
		if write != "" && t.name == only {
			return writeLog(write, t)
		}
	}
	if dir == "" {
		if dir, err = os.MkdirTemp("", "queuefit-bench"); err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(dir) }()
	}
	fmt.Printf("%-12s %12s %8s %8s %9s %12s\n", "log", "visits", "wall s", "CPU s", "peak MB", "bytes/visit")
	if data := os.Getenv("QUEUEFIT_DATA"); data != "" && (only == "" || only == "bank") {
		if err := measure(fit, filepath.Join(data, "bank", "1999-03.txt.gz"), dir, trial{name: "bank", visits: 36_428}); err != nil {
			return err
		}
	}
	for _, t := range trials {
		if only != "" && only != t.name {
			continue
		}
		path := filepath.Join(dir, t.name+".csv")
		if _, err := os.Stat(path); err != nil {
			// Another process writes it, since a child's peak memory starts from its parent's.
			if out, err := exec.Command(os.Args[0], "-only", t.name, "-write", path).CombinedOutput(); err != nil {
				return fmt.Errorf("writing %s: %w: %s", path, err, out)
			}
		}
		if err := measure(fit, path, dir, t); err != nil {
			return err
		}
	}
	return nil
}

func measure(fit, path, dir string, t trial) error {
	cmd := exec.Command(fit, "analyze", path, "--out", filepath.Join(dir, "out-"+t.name))
	var complaints strings.Builder
	cmd.Stderr = &complaints
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("%s: %w: %s", t.name, err, complaints.String())
	}
	wall, state := time.Since(start), cmd.ProcessState
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		peak *= 1024
	}
	fmt.Printf("%-12s %12d %8.1f %8.1f %9.0f %12.0f\n",
		t.name, t.visits, wall.Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), peak/1e6, peak/float64(t.visits))
	return nil
}
