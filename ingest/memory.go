package ingest

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime/debug"
	"strconv"

	"github.com/queuefit/queuefit/internal/units"
)

// memoryBudget is the bytes that visits may take: the setting, else the least
// limit that Linux shows for the machine or its container, else no limit.
func memoryBudget(megabytes int) int64 {
	if megabytes > 0 {
		return min(int64(megabytes), math.MaxInt64>>20) << 20
	}
	budget := int64(math.MaxInt64)
	for path, unit := range map[string]int64{"/proc/meminfo": 1024, "/sys/fs/cgroup/memory.max": 1, "/sys/fs/cgroup/memory/memory.limit_in_bytes": 1} {
		text, _ := os.ReadFile(path)
		if limit, err := strconv.ParseInt(string(firstNumber.Find(text)), 10, 64); err == nil && limit > 0 {
			budget = min(budget, limit*unit)
		}
	}
	return budget
}

var firstNumber = regexp.MustCompile(`\d+`)

// checkMemory refuses a log that is over the budget, or whose first part shows that it will be.
func (l *log) checkMemory(p *part, bytesRead int64) error {
	const (
		enoughToJudge = 50_000
		margin        = 1.5 // for rows that get longer, and files that compress differently
	)
	visits := float64(l.count)
	if p.decoder.events != nil {
		visits /= 2 // a call is several records, each of half a visit's allowance
	}
	expected := visits
	filtered := l.window.set || len(l.options.Keep)+len(l.options.Drop) > 0
	if l.count >= enoughToJudge && !filtered && bytesRead > 0 && l.bytesTotal > bytesRead {
		expected *= float64(l.bytesTotal) / float64(bytesRead)
	}
	if max(visits, expected/margin)*BytesPerVisit <= float64(l.budget) {
		return nil
	}
	size := "about"
	if expected == visits && bytesRead < l.bytesTotal {
		size = "more than"
	}
	return kindError{fmt.Errorf("the log has %s %s visits, which need %s MB of memory, and the limit is %s MB; read a part of it with --from and --to or --keep, or raise --max-memory-mb",
		size, units.Count(int(expected)), units.Count(int(math.Ceil(expected*BytesPerVisit/(1<<20)))), units.Count(int(l.budget>>20))), ErrTooLarge}
}

// release returns freed columns of a large log to the system, so that the next copy does not add to the peak.
func (l *log) release() {
	if l.count > 500_000 {
		debug.FreeOSMemory()
	}
}
