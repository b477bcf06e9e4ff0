package visitstore

import (
	"unsafe"

	"github.com/zeebo/xxh3"
)

// Name is a text with its hash, which workers compute in parallel. The zero value is "none".
type Name struct {
	Text []byte
	Hash uint64
}

// NameOf hashes a text.
func NameOf(text []byte) Name {
	if len(text) == 0 {
		return Name{}
	}
	return Name{text, xxh3.Hash(text)}
}

// Dictionary gives names ids from 1. It tells names apart by their 64-bit hash
// alone, which saves two cache misses a row; among ten million names the chance
// that any two are confused is three in a million.
type Dictionary struct {
	slots  []slot // open addressing
	count  uint32
	warmed uint32         // keeps the compiler from dropping the loads that warm the cache
	text   [][]byte       // names end to end, in pages
	places Column[uint64] // by id: page, offset and length, in 22, 21 and 21 bits
}

type slot struct{ low, high, id uint32 }

const (
	placeBits = 21
	textPage  = 1 << 16
)

// InternAll appends the id of each name, or 0 for none. It appends nothing if all are none.
func (d *Dictionary) InternAll(ids []uint32, names []Name) []uint32 {
	// These loads do not wait for each other, so they bring the slots of a large table into cache together.
	if len(d.slots) > 1<<14 {
		for _, name := range names {
			d.warmed += d.slots[name.Hash>>32*uint64(len(d.slots))>>32].id
		}
	}
	start, named := len(ids), false
	for _, name := range names {
		ids, named = append(ids, d.intern(name)), named || len(name.Text) > 0
	}
	if !named {
		return ids[:start]
	}
	return ids
}

func (d *Dictionary) intern(name Name) uint32 {
	if len(name.Text) == 0 {
		return 0
	}
	if int(d.count)*4 >= len(d.slots)*3 {
		d.grow()
	}
	s := d.find(uint32(name.Hash), uint32(name.Hash>>32))
	if s.id == 0 {
		d.count++
		*s = slot{uint32(name.Hash), uint32(name.Hash >> 32), d.count}
		d.keep(name.Text[:min(len(name.Text), 1<<placeBits-1)])
	}
	return s.id
}

func (d *Dictionary) find(low, high uint32) *slot {
	for i := int(uint64(high) * uint64(len(d.slots)) >> 32); ; i++ {
		if i == len(d.slots) {
			i = 0
		}
		if s := &d.slots[i]; s.id == 0 || s.low == low && s.high == high {
			return s
		}
	}
}

func (d *Dictionary) grow() {
	old := d.slots
	d.slots = make([]slot, max(64, 2*len(old)))
	for _, s := range old {
		if s.id != 0 {
			*d.find(s.low, s.high) = s
		}
	}
}

func (d *Dictionary) keep(text []byte) {
	last := len(d.text) - 1
	if last < 0 || len(d.text[last])+len(text) > textPage {
		d.text, last = append(d.text, make([]byte, 0, max(textPage, len(text)))), last+1
	}
	d.places.Set(d.count, uint64(last)<<(2*placeBits)|uint64(len(d.text[last]))<<placeBits|uint64(len(text)))
	d.text[last] = append(d.text[last], text...)
}

// Seal frees the index. InternAll must not be called afterwards.
func (d *Dictionary) Seal() { d.slots = nil }

// Name is the text of an id. It shares the dictionary's pages, whose bytes never change.
func (d *Dictionary) Name(id uint32) string {
	if id == 0 {
		return ""
	}
	const mask = 1<<placeBits - 1
	place := d.places.At(id)
	return unsafe.String(&d.text[place>>(2*placeBits)][place>>placeBits&mask], place&mask)
}

// Renumber rewrites ids in order of first use, so that they do not depend on the
// order of the input, and returns the names of the new ids.
func (d *Dictionary) Renumber(ids []uint32) []string {
	renumbered, used := make([]uint32, d.count+1), uint32(0)
	for i, id := range ids {
		if id != 0 && renumbered[id] == 0 {
			used++
			renumbered[id] = used
		}
		ids[i] = renumbered[id]
	}
	names := make([]string, used+1)
	for old, id := range renumbered {
		if id != 0 {
			names[id] = d.Name(uint32(old))
		}
	}
	return names
}
