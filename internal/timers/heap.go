package timers

// Entry is a time, and what happens then.
type Entry struct {
	At float64
	ID uint32
	// Rank orders the entries of one instant, the lowest first.
	Rank uint8
}

func (e Entry) before(other Entry) bool {
	return e.At < other.At || e.At == other.At && e.Rank < other.Rank
}

// Heap is a binary heap of times that are never cancelled, with the earliest at
// index 0. container/heap would allocate for each of millions of entries.
type Heap []Entry

// Push adds an entry.
func (h *Heap) Push(e Entry) {
	*h = append(*h, e)
	list := *h
	i := len(list) - 1
	for i > 0 && e.before(list[(i-1)/2]) {
		list[i] = list[(i-1)/2]
		i = (i - 1) / 2
	}
	list[i] = e
}

// Pop removes the earliest entry.
func (h *Heap) Pop() Entry {
	list := *h
	first, last := list[0], list[len(list)-1]
	list = list[:len(list)-1]
	*h = list
	if len(list) == 0 {
		return first
	}
	i := 0
	for child := 1; child < len(list); child = 2*i + 1 {
		if child+1 < len(list) && list[child+1].before(list[child]) {
			child++
		}
		if !list[child].before(last) {
			break
		}
		list[i] = list[child]
		i = child
	}
	list[i] = last
	return first
}

// After removes the entries up to a time, and counts the rest. For a heap of
// departures, that is the number still present.
func (h *Heap) After(at float64) int {
	for len(*h) > 0 && (*h)[0].At <= at {
		h.Pop()
	}
	return len(*h)
}
