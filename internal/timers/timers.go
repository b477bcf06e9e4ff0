// Package timers finds the earliest of many numbered timers.
package timers

import "math"

// Set is a tournament tree of timers. Setting or stopping one takes log₂ n
// steps that need no branch, which makes it faster than a heap. The zero Set
// is empty and grows as needed.
type Set struct {
	// nodes[1] is the winner, and the second half holds the timers.
	nodes []node
}

type node struct {
	key int64
	id  int32
}

// never is the key of +Inf.
const never = 0x7ff << 52

// order turns the bits of a float into an integer that sorts as the float
// does. It is its own inverse.
func order(bits int64) int64 { return bits ^ (bits>>63)&math.MaxInt64 }

// First is the earliest timer. Its time is +Inf when none is running.
func (s *Set) First() (id int32, at float64) {
	if len(s.nodes) < 2 {
		return 0, math.Inf(1)
	}
	return s.nodes[1].id, math.Float64frombits(uint64(order(s.nodes[1].key)))
}

// Start sets timer id, whether or not it was running.
func (s *Set) Start(id int32, at float64) {
	if int(id) >= len(s.nodes)/2 {
		s.grow(id)
	}
	nodes, key := s.nodes, order(int64(math.Float64bits(at)))
	i := len(nodes)/2 + int(id)
	nodes[i].key = key
	// The length is a power of two, so the mask changes no index. It spares the checks of bounds.
	mask := len(nodes) - 1
	for i > 1 {
		rival := nodes[(i^1)&mask]
		if rival.key < key {
			key, id = rival.key, rival.id
		}
		i >>= 1
		nodes[i&mask] = node{key, id}
	}
}

// Stop cancels timer id.
func (s *Set) Stop(id int32) { s.Start(id, math.Inf(1)) }

func (s *Set) grow(id int32) {
	old := s.nodes[len(s.nodes)/2:]
	size := max(1, len(old))
	for size <= int(id) {
		size *= 2
	}
	s.nodes = make([]node, 2*size)
	for i := range size {
		s.nodes[size+i] = node{never, int32(i)}
	}
	copy(s.nodes[size:], old)
	for i := size - 1; i > 0; i-- {
		s.nodes[i] = s.nodes[2*i]
		if s.nodes[2*i+1].key < s.nodes[i].key {
			s.nodes[i] = s.nodes[2*i+1]
		}
	}
}
