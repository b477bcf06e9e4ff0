package nightly

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// TestRealDiskFills leaves room for no page, then one, then two, until the run fits.
func TestRealDiskFills(t *testing.T) {
	tr := newTrial(t, true)
	out, page := tr.path("out"), os.Getpagesize()
	if err := syscall.Mount("tmpfs", out, "tmpfs", 0, fmt.Sprint("size=", 256*page)); err != nil {
		t.Skipf("a small disk cannot be mounted: %v", err)
	}
	t.Cleanup(func() { tr.must(syscall.Unmount(out, 0)) })
	for room := 0; !t.Failed(); room++ {
		tr.reset()
		var disk syscall.Statfs_t
		tr.must(syscall.Statfs(out, &disk))
		tr.write("out/filler", strings.Repeat("x", (int(disk.Bavail)-room)*page))
		summary, err := tr.batch(lastNight).run(context.Background())
		if err == nil && !summary.Jobs[0].Failed() {
			tr.equal("a run needs some room", room > 3, true)
			break
		}
		tr.contains(fmt.Sprint(err, summary.Jobs[0].Error), "no space left on device")
		tr.must(os.Remove(tr.path("out/filler")))
		tr.checkIntact(false)
		tr.checkFinishes()
	}
}

// TestWritesCutShort has the system refuse each file beyond some size, which needs no privilege.
func TestWritesCutShort(t *testing.T) {
	tr := newTrial(t, true)
	for _, blocks := range []int{0, 1, 4} {
		tr.reset()
		child := tr.child(0, true)
		limited := exec.Command("sh", append([]string{"-c", fmt.Sprintf(`ulimit -f %d && exec "$@"`, blocks), "sh"}, child.Args...)...)
		limited.Env = child.Env
		output, _ := limited.CombinedOutput()
		tr.contains(string(output), "file too large")
		tr.checkIntact(false)
		tr.checkFinishes()
	}
}
