package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// Volumes says what the arrivals and mean service times of a plan are.
type Volumes string

// The kinds of volumes. The zero value tells them apart from the plan itself.
const (
	// Expected volumes are a forecast, around which chance scatters the real ones.
	Expected Volumes = "expected"
	// Counted volumes are what happened, so chance is in them already.
	Counted Volumes = "counted"
)

// Options change the question. The zero value asks it as the plan puts it.
type Options struct {
	Seed uint64
	// AnswerWithin is the threshold of the service level; 0 takes the model's.
	AnswerWithin float64
	Volumes      Volumes

	// The what-if factors. Zero stands for 1.
	ScaleVolume, ScaleService, ScalePatience, ScaleServers float64
	// AddServers are added to every staffed interval, after ScaleServers.
	AddServers float64

	// Effort multiplies the number of simulated visits. Zero stands for 1.
	Effort float64
	// NoBands leaves out the bands, and half of the work.
	NoBands bool

	// Skills is for Staff, on a model with groups.
	Skills *Skills
}

func (o Options) withDefaults() (Options, error) {
	for _, factor := range []*float64{&o.ScaleVolume, &o.ScaleService, &o.ScalePatience, &o.ScaleServers, &o.Effort} {
		*factor = cmp.Or(*factor, 1)
		if !(*factor >= 1e-6 && *factor <= 1e6) {
			return o, fmt.Errorf("a factor must be from 0.000001 to 1,000,000, but one is %v", *factor)
		}
	}
	if !(math.Abs(o.AddServers) <= 1e9) || !(o.AnswerWithin >= 0) {
		return o, errors.New("the servers to add must be a finite number, and the answer threshold 0 or more")
	}
	if o.Volumes != "" && o.Volumes != Expected && o.Volumes != Counted {
		return o, fmt.Errorf("volumes are %q or %q, not %q", Expected, Counted, o.Volumes)
	}
	return o, nil
}
