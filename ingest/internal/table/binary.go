package table

import (
	"errors"
	"regexp"
)

// binaryLogs are the load generators whose default output is not text, by their first bytes.
var binaryLogs = []struct {
	start  *regexp.Regexp
	remedy string
}{
	{regexp.MustCompile(`(?s)^.{0,12}\x06Result\x01`), "it is vegeta's binary output; convert it with 'vegeta encode --to json'"},
	{regexp.MustCompile(`^\x00{4}[\x05-\x20]\d+\.\d+\.\d`), "it is the binary simulation.log of a recent Gatling; only the text log can be read, so use the server's own log"},
}

// binaryLogError says how to get text from a known binary log; it is nil for other files.
func binaryLogError(head []byte) error {
	for _, log := range binaryLogs {
		if log.start.Match(head[:min(len(head), 32)]) {
			return errors.New(log.remedy)
		}
	}
	return nil
}
