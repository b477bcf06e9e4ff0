package analysis

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/queuefit/queuefit/internal/strict"
)

// Read opens a result.json of this format or an earlier one.
func Read(path string) (*Run, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the result: %w", err)
	}
	data = strict.Text(data)
	var head struct {
		Format int             `json:"format"`
		Queues json.RawMessage `json:"queues"`
	}
	if err := json.Unmarshal(data, &head); err != nil || head.Format < 1 || head.Queues == nil {
		return nil, fmt.Errorf("%s is not a whole result of fit analyze; give the result.json from its output folder", path)
	}
	if head.Format > Format {
		return nil, fmt.Errorf("%s has format %d, and this version of fit reads up to %d; upgrade fit", path, head.Format, Format)
	}
	run := new(Run)
	if err := json.Unmarshal(data, run); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w; run fit analyze again", path, err)
	}
	return run, nil
}
