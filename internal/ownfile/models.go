package ownfile

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
)

// EditedModels lists the model files of an output folder, as its result.json names them,
// that are no longer the models which that result holds.
func EditedModels(dir string) (names []string) {
	type fitted struct {
		File  string         `json:"model_file"`
		Model map[string]any `json:"model"`
	}
	var result struct {
		Queues      []fitted `json:"queues"`
		Network     fitted   `json:"network"`
		NetworkFile string   `json:"network_file"`
	}
	if !readJSON(filepath.Join(dir, "result.json"), &result) {
		return nil
	}
	result.Network.File = result.NetworkFile
	for _, recorded := range append(result.Queues, result.Network) {
		var stored map[string]any
		if !filepath.IsLocal(recorded.File) || !readJSON(filepath.Join(dir, recorded.File), &stored) {
			continue
		}
		delete(stored, "format")
		delete(recorded.Model, "format")
		if !reflect.DeepEqual(stored, recorded.Model) {
			names = append(names, recorded.File)
		}
	}
	return names
}

func readJSON(path string, target any) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	data, err := os.ReadFile(path)
	return err == nil && json.Unmarshal(data, target) == nil
}
