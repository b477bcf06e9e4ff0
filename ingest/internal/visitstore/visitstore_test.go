package visitstore

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestColumnAcrossPages(t *testing.T) {
	c := Column[int]{Blank: -1}
	if c.Take([]uint32{0}) != nil {
		t.Error("an unused column has values")
	}
	c.Write(2*pageSize-1, []int{7, 8})
	if got := c.Take([]uint32{2 * pageSize, 2*pageSize - 1, pageSize, 0, 9 * pageSize}); !slices.Equal(got, []int{8, 7, -1, -1, -1}) {
		t.Error(got)
	}
}

func TestDictionaryGivesBackEveryName(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	texts := []string{"", strings.Repeat("long", textPage)}
	for range 100_000 {
		texts = append(texts, "C"+strconv.Itoa(random.IntN(40_000)))
	}
	var d Dictionary
	var ids []uint32
	for chunk := range slices.Chunk(texts, 1000) {
		var names []Name
		for _, text := range chunk {
			names = append(names, NameOf([]byte(text)))
		}
		ids = d.InternAll(ids, names)
	}
	slices.Reverse(ids)
	slices.Reverse(texts)
	names := d.Renumber(ids)
	for i, id := range ids {
		if names[id] != texts[i] {
			t.Fatalf("row %d is %q, want %q", i, names[id], texts[i])
		}
	}
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(texts)))); len(names) != distinct || ids[0] != 1 {
		t.Errorf("%d names for %d texts; the first id is %d", len(names), distinct, ids[0])
	}
}
