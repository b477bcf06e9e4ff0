package report

import (
	"encoding/json"
	"io"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/queuefit/queuefit/analysis"
)

// edit drops keys, cuts lists short and zeroes numbers, each with the given chance.
// It leaves distributions whole, since reading would refuse a broken one.
func edit(node any, r *rand.Rand, chance float64) any {
	switch n := node.(type) {
	case map[string]any:
		if _, distribution := n["family"]; distribution {
			return n
		}
		edited := map[string]any{}
		for _, key := range slices.Sorted(maps.Keys(n)) {
			if r.Float64() >= chance {
				edited[key] = edit(n[key], r, chance)
			}
		}
		return edited
	case []any:
		const longest = 60
		n = n[max(0, len(n)-longest):]
		if r.Float64() < 2*chance {
			n = n[:r.IntN(min(3, len(n)+1))]
		}
		return each(n, func(item any) any { return edit(item, r, chance) })
	case float64:
		if r.Float64() < chance {
			return 0
		}
	}
	return node
}

func TestAnEditedResultStillDraws(t *testing.T) {
	data, err := json.Marshal(month(t))
	if err != nil {
		t.Fatal(err)
	}
	var tree any
	if err := json.Unmarshal(data, &tree); err != nil {
		t.Fatal(err)
	}
	notANumber := regexp.MustCompile(`NaN|[+-]Inf|9,223,372`)
	for seed := range uint64(24) {
		data, err := json.Marshal(edit(tree, rand.New(rand.NewPCG(seed, 0)), 0.02+0.03*float64(seed%4)))
		var run analysis.Run
		if err != nil || json.Unmarshal(data, &run) != nil {
			t.Fatalf("seed %d: the edited result cannot be read", seed)
		}
		text := render(t, Summary, &run) + render(t, HTML, &run)
		if at := notANumber.FindStringIndex(text); at != nil {
			t.Errorf("seed %d: %s", seed, text[max(0, at[0]-80):at[1]])
		}
		if seed%8 == 0 {
			if err := PDF(io.Discard, &run); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	}
}
