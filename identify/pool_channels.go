package identify

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/queuefit/queuefit/trace"
)

// fewestInChannel is the number of visits that makes a channel a system. Fewer, and
// those that name none, stay with the commonest channel of their queue.
const fewestInChannel = 30

// queuesByChannel makes a queue of each channel of each queue: "sales (chat)", or
// "chat" where the log names no queue. A queue of one channel keeps its name. It
// also gives the channel of each queue of the result, which shares tr's memory.
func queuesByChannel(tr *trace.Trace) (_ *trace.Trace, channels []uint32) {
	if !tr.Channel.Present() {
		return tr, make([]uint32, len(tr.Queue.Names))
	}
	type lane struct{ queue, channel uint32 }
	counts, inChannel := map[lane]int{}, make([]int, len(tr.Channel.Names))
	for row, channel := range tr.Channel.IDs {
		counts[lane{tr.Queue.ID(row), channel}]++
		inChannel[channel]++
	}
	isSystem := func(channel uint32) bool { return channel != 0 && inChannel[channel] >= fewestInChannel }
	lanes := slices.SortedFunc(maps.Keys(counts), func(a, b lane) int {
		return cmp.Or(cmp.Compare(a.queue, b.queue), cmp.Compare(counts[b], counts[a]), cmp.Compare(a.channel, b.channel))
	})
	own, systems := map[uint32][]uint32{}, map[uint32]bool{}
	for _, l := range lanes {
		if isSystem(l.channel) {
			own[l.queue], systems[l.channel] = append(own[l.queue], l.channel), true
		}
	}
	if len(systems) < 2 {
		return tr, make([]uint32, len(tr.Queue.Names))
	}

	split := *tr
	split.Queue = trace.Labels{IDs: make([]uint32, tr.Len()), Names: []string{""}}
	channels = []uint32{0}
	ids := map[lane]uint32{}
	for row, channel := range tr.Channel.IDs {
		l := lane{queue: tr.Queue.ID(row)}
		if isSystem(channel) {
			l.channel = channel
		} else if len(own[l.queue]) > 0 {
			l.channel = own[l.queue][0]
		}
		if ids[l] == 0 {
			ids[l] = uint32(len(channels))
			name := laneName(tr.Queue.Name(row), tr.Channel.Names[l.channel], len(own[l.queue]) > 1)
			split.Queue.Names, channels = append(split.Queue.Names, name), append(channels, l.channel)
		}
		split.Queue.IDs[row] = ids[l]
	}
	return &split, channels
}

func laneName(queue, channel string, several bool) string {
	switch {
	case queue == "":
		return cmp.Or(channel, unnamedQueue)
	case several:
		return fmt.Sprintf("%s (%s)", queue, channel)
	}
	return queue
}
