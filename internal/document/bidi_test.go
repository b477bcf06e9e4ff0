package document

import "testing"

func TestHebrewIsDrawnFromTheRight(t *testing.T) {
	const a, b, c = "\u05d0", "\u05d1", "\u05d2"
	for logical, visual := range map[string]string{
		"no Hebrew (12)":                       "no Hebrew (12)",
		"Queue " + a + b + " " + c + ": 80%":   "Queue " + c + " " + b + a + ": 80%",
		a + b + " 24/7 " + c:                   c + " 24/7 " + b + a,
		a + " (" + b + ") 12":                  "12 (" + b + ") " + a,
		a + b + " (801)":                       "(801) " + b + a,
		a + b + " 12":                          "12 " + b + a,
		"in " + a + b + " 35% wait":            "in " + b + a + " 35% wait",
		a + " (" + b + c + ") and " + c + b:    "(" + c + b + ") " + a + " and " + b + c,
		"(" + a + b + ") needs 12.5 on duty. ": "(" + b + a + ") needs 12.5 on duty. ",
	} {
		got := visualOrder(logical)
		if got != visual {
			t.Errorf("%+q is drawn as %+q, want %+q", logical, got, visual)
		}
	}
}
