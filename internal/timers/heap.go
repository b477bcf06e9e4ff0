package timers

// Heap is a binary heap of times that need no number, with the earliest first.
// container/heap would allocate for each of millions of entries.
type Heap []float64

// Push adds a time.
func (h *Heap) Push(at float64) {
	*h = append(*h, at)
	for s, i := *h, len(*h)-1; i > 0 && s[i] < s[(i-1)/2]; i = (i - 1) / 2 {
		s[i], s[(i-1)/2] = s[(i-1)/2], s[i]
	}
}

// Pop removes the earliest time.
func (h *Heap) Pop() {
	s := *h
	s[0], s = s[len(s)-1], s[:len(s)-1]
	for i, child := 0, 1; child < len(s); i, child = child, 2*child+1 {
		if child+1 < len(s) && s[child+1] < s[child] {
			child++
		}
		if s[i] <= s[child] {
			break
		}
		s[i], s[child] = s[child], s[i]
	}
	*h = s
}
