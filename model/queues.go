package model

import (
	"cmp"
	"slices"
)

// QueueName is the queue that the class belongs to: its Queue, else its Name.
func (c Class) QueueName() string { return cmp.Or(c.Queue, c.Name) }

// Queues names the queues of the model's classes, in the order of the classes.
func (m Model) Queues() []string {
	var names []string
	for _, c := range m.Classes {
		if !slices.Contains(names, c.QueueName()) {
			names = append(names, c.QueueName())
		}
	}
	return names
}

// ClassAmounts divides an amount for each queue among that queue's classes, by their shares.
func (m Model) ClassAmounts(byQueue map[string]float64) []float64 {
	shares := map[string]float64{}
	for _, c := range m.Classes {
		shares[c.QueueName()] += c.Share
	}
	amounts := make([]float64, len(m.Classes))
	for i, c := range m.Classes {
		amounts[i] = byQueue[c.QueueName()] * c.Share / shares[c.QueueName()]
	}
	return amounts
}

// steadyClasses is a copy of the classes without their ShareByTime.
func steadyClasses(classes []Class) []Class {
	classes = slices.Clone(classes)
	for i := range classes {
		classes[i].ShareByTime = nil
	}
	return classes
}

func (c *checker) queues(m Model) {
	for i, class := range m.Classes {
		key := item("classes", i)
		c.profile(key+".share_by_time", class.ShareByTime)
		c.amount(key+".share_unqueued", class.ShareUnqueued)
		clash := func(other Class) bool { return other.Name == class.Queue && other.QueueName() != class.Queue }
		c.require(class.Queue == "" || !slices.ContainsFunc(m.Classes, clash), key+".queue",
			"%q is the name of a class of another queue", class.Queue)
	}
}
