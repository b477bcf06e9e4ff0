package main

import (
	"os"
	"runtime/debug"
)

// largeLog is the number of visits above which the log is most of the memory.
const largeLog = 500_000

// collectEagerly keeps garbage from doubling the memory of a large log, unless
// GOGC says otherwise. Columns hold no pointers, so collecting is cheap.
func collectEagerly() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(30)
	}
}
