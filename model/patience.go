package model

import (
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/dist"
)

// QueuePatience is the patience of those who arrive to find at least Waiting
// others in the queue. A list of them runs from the shortest queue to the longest.
type QueuePatience struct {
	Waiting  int       `json:"waiting"`
	Patience dist.Spec `json:"patience"`
}

// WithPatienceScaled multiplies every patience in the model by factor. A factor
// of 0 removes impatience.
func (m Model) WithPatienceScaled(factor float64) Model {
	scale := func(patience *dist.Spec) {
		if factor == 0 {
			*patience = dist.Spec{}
		} else if !patience.IsZero() && factor != 1 {
			patience.Distribution = patience.Scaled(factor)
		}
	}
	scaleAll := func(patience *dist.Spec, byQueue *[]QueuePatience) {
		scale(patience)
		*byQueue = slices.Clone(*byQueue)
		if factor == 0 {
			*byQueue = nil
		}
		for i := range *byQueue {
			scale(&(*byQueue)[i].Patience)
		}
	}
	m.Classes, m.Stations = slices.Clone(m.Classes), slices.Clone(m.Stations)
	scaleAll(&m.Patience, &m.PatienceByQueue)
	for i := range m.Classes {
		scaleAll(&m.Classes[i].Patience, &m.Classes[i].PatienceByQueue)
	}
	for i := range m.Stations {
		scale(&m.Stations[i].Patience)
	}
	return m
}

// patience checks a patience and its list by queue, whose keys start with prefix.
func (c *checker) patience(prefix string, overall dist.Spec, byQueue []QueuePatience) {
	c.duration(prefix+"patience", overall)
	for i, entry := range byQueue {
		key := fmt.Sprintf("%spatience_by_queue[%d]", prefix, i)
		c.duration(key+".patience", entry.Patience)
		c.require(!overall.IsZero(), prefix+"patience_by_queue", "needs a patience beside it, for the customers that no entry covers")
		c.require(!entry.Patience.IsZero(), key, "needs a patience")
		c.require(entry.Waiting >= 0 && (i == 0 || entry.Waiting > byQueue[i-1].Waiting), key+".waiting", "must be 0 or more, and rise from one entry to the next")
	}
}
