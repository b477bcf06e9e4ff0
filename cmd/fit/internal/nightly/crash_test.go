package nightly

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

const lastNight = "2026-03-05"

// TestChild is a run in a process of its own, which kills itself before the step that it is given.
func TestChild(t *testing.T) {
	s := site{t, os.Getenv("NIGHTLY_SITE")}
	if s.folder == "" {
		t.Skip("only other tests run it")
	}
	left, _ := strconv.Atoi(os.Getenv("NIGHTLY_STEP"))
	b := s.batch(lastNight)
	b.beforeStep = func(name string) error {
		left--
		if left == 0 {
			self, _ := os.FindProcess(os.Getpid())
			s.must(self.Kill())
			time.Sleep(time.Minute)
		}
		if name == "exchange" && os.Getenv("NIGHTLY_EXCHANGE") == "false" {
			return errors.ErrUnsupported
		}
		return nil
	}
	fmt.Println("state:", s.runBatch(b)[0].State)
}

func (s site) child(step int, exchange bool) *exec.Cmd {
	cmd := exec.Command(os.Args[0], "-test.run=^TestChild$")
	cmd.Env = append(os.Environ(), "NIGHTLY_SITE="+s.folder, fmt.Sprint("NIGHTLY_STEP=", step), fmt.Sprint("NIGHTLY_EXCHANGE=", exchange))
	return cmd
}

// trial is a site whose next run has every kind of work: a night to write, or to
// replace around a user's file, and one to expire around another.
type trial struct {
	site
	before, want map[string]string
}

func newTrial(t *testing.T, replacing bool) trial {
	tr := trial{site: newSite(t, oneJob)}
	tr.run("2026-03-03", Done)
	tr.run("2026-03-04", Done)
	tr.write("out/desk/2026-03-03/notes.txt", "mine")
	if replacing {
		tr.run(lastNight, Done)
		tr.write("out/desk/"+lastNight+"/notes.txt", "mine too")
		tr.write("logs/"+lastNight+".csv", calls(lastNight, 160, 1, "sales"))
	}
	tr.write("nightly.yaml", "keep_nights: 2\nkeep_history: 2"+oneJob)
	tr.before = tr.snapshot("out")
	tr.run(lastNight, Done)
	tr.want = tr.snapshot("out")
	return tr
}

func (tr trial) reset() {
	entries, _ := os.ReadDir(tr.path("out"))
	for _, entry := range entries {
		tr.must(os.RemoveAll(tr.path("out/" + entry.Name())))
	}
	for name, content := range tr.before {
		tr.write("out/"+name, content)
		if filepath.Base(name) == latestLink && os.Symlink(content, tr.path("link")) == nil {
			tr.must(os.Remove(tr.path("out/" + name)))
			tr.must(os.Remove(tr.path("link")))
			tr.must(os.Symlink(content, tr.path("out/"+name)))
		}
	}
}

// checkIntact holds after a run has stopped anywhere: every file is as it was or
// as it will be, and the night's folder is wholly one or the other.
func (tr trial) checkIntact(mayBeParked bool) {
	tr.Helper()
	now := tr.snapshot("out")
	night := func(files map[string]string, day string) (all []string) {
		for _, name := range []string{nightFile, driftFile, "report.html", "models/all.json"} {
			all = append(all, files["desk/"+day+"/"+name])
		}
		return all
	}
	for day, mayBeGone := range map[string]bool{"2026-03-03": true, "2026-03-04": false, lastNight: mayBeParked} {
		got := night(now, day)
		if !slices.Equal(got, night(tr.before, day)) && !slices.Equal(got, night(tr.want, day)) && (!mayBeGone || strings.Join(got, "") != "") {
			tr.Errorf("the night of %s is in part: %s", day, tr.list("out/desk/"+day))
		}
	}
	for _, name := range []string{"desk/history/2026-03-04.json", "desk/history/" + lastNight + ".json", "desk/latest"} {
		if now[name] != tr.before[name] && now[name] != tr.want[name] {
			tr.Errorf("%s is neither old nor new: %q", name, now[name])
		}
	}
}

// checkFinishes holds when one more run gives what an undisturbed one would have.
func (tr trial) checkFinishes() {
	tr.Helper()
	if got := tr.runBatch(tr.batch(lastNight))[0]; got.Failed() {
		tr.Fatalf("the next run failed: %s", got.Error)
	}
	got := tr.snapshot("out")
	for name, want := range tr.want {
		tr.equal(name, strings.ReplaceAll(got[name], string(Unchanged), string(Done)), want)
		delete(got, name)
	}
	tr.equal("left over", got, "map[]")
}

func TestKillBeforeEveryStep(t *testing.T) {
	// Once the folder is in place the three cases have the same steps, so only one goes on to the end.
	for _, c := range []struct {
		replacing, exchange bool
		steps               int
	}{{true, true, 100}, {false, true, 6}, {true, false, 9}} {
		tr := newTrial(t, c.replacing)
		// Not every file system can exchange two names.
		canExchange := c.exchange && exchange(tr.path("logs/2026-03-02.csv"), tr.path("logs/2026-03-02.csv")) == nil
		step := 1
		for ; step <= c.steps && !t.Failed(); step++ {
			tr.reset()
			output, err := tr.child(step, c.exchange).CombinedOutput()
			if err == nil {
				break
			}
			tr.equal("output of a killed run", string(output), "")
			tr.checkIntact(c.replacing && !canExchange)
			tr.checkFinishes()
		}
		t.Logf("%+v: killed at %d points", c, step-1)
		if step <= min(c.steps, 15) {
			t.Errorf("only %d steps were tried", step-1)
		}
	}
}

// TestDiskFillsAtEveryStep fails one step, and all that follow it.
func TestDiskFillsAtEveryStep(t *testing.T) {
	tr := newTrial(t, true)
	for step := 1; !t.Failed(); step++ {
		tr.reset()
		left, b := step, tr.batch(lastNight)
		b.beforeStep = func(string) error {
			left--
			if left <= 0 {
				return syscall.ENOSPC
			}
			return nil
		}
		if _, err := b.run(context.Background()); left > 0 {
			break
		} else if !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("step %d: got %v, want a full disk", step, err)
		}
		tr.checkIntact(false)
		tr.checkFinishes()
	}
}

func TestInterruptAtEveryStep(t *testing.T) {
	tr := newTrial(t, true)
	for step := 1; !t.Failed(); step++ {
		tr.reset()
		ctx, cancel := context.WithCancel(context.Background())
		left, b := step, tr.batch(lastNight)
		b.beforeStep = func(string) error {
			left--
			if left == 0 {
				cancel()
			}
			return nil
		}
		_, err := b.run(ctx)
		cancel()
		if left > 0 {
			break
		}
		tr.equal("error", err, errInterrupted)
		tr.checkIntact(false)
		tr.checkFinishes()
	}
}

func TestRunsAtOnceComputeOnce(t *testing.T) {
	tr := newTrial(t, true)
	tr.reset()
	var outputs [3]strings.Builder
	var runs []*exec.Cmd
	for i := range outputs {
		cmd := tr.child(0, true)
		cmd.Stdout = &outputs[i]
		tr.must(cmd.Start())
		runs = append(runs, cmd)
	}
	all := ""
	for i, cmd := range runs {
		tr.must(cmd.Wait())
		all += outputs[i].String()
	}
	tr.equal("done and unchanged", []int{strings.Count(all, "state: done"), strings.Count(all, "state: unchanged")}, []int{1, 2})
	tr.checkIntact(false)
	tr.checkFinishes()
}

func TestSecondRunGivesUpWhileTheFirstWorks(t *testing.T) {
	s := newSite(t, oneJob)
	first, second := s.batch(lastNight), s.batch(lastNight)
	second.Wait = 0
	var refusal error
	first.beforeStep = func(name string) error {
		if name == "describe" {
			_, refusal = second.run(context.Background())
		}
		return nil
	}
	s.equal("state", s.runBatch(first)[0].State, Done)
	s.contains(fmt.Sprint(refusal), "another run is still writing", "--wait")
}
