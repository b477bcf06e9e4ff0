package logfile

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestExpand(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"logs/b.log", "logs/day=1/a.log", "logs/_SUCCESS", "logs/.git/HEAD", "odd[1].csv", "x.csv"} {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	got, err := Expand([]string{"./x.csv", "x*", "odd[1].csv", "logs", "-"})
	if want := []string{"-", filepath.Join("logs", "b.log"), filepath.Join("logs", "day=1", "a.log"), "odd[1].csv", "x.csv"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, paths := range [][]string{nil, {"*.gz"}, {"absent"}, {t.TempDir()}} {
		if got, err := Expand(paths); err == nil {
			t.Errorf("%v gave %v", paths, got)
		}
	}
}
