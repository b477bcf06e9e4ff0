package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
	"github.com/spf13/pflag"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/cmd/fit/internal/nightly"
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

var updateSchemas = flag.Bool("update-schemas", false, "rewrite docs/schemas from the Go types")

type schema = jsonschema.Schema

func schemaOf(t *testing.T, of reflect.Type, shared ...reflect.Type) *schema {
	t.Helper()
	scalar := []string{"string", "number", "boolean"}
	known := map[reflect.Type]*schema{
		reflect.TypeFor[dist.Spec]():   {Ref: "#/$defs/distribution"},
		reflect.TypeFor[ingest.List](): {Types: append(slices.Clone(scalar), "array"), Items: &schema{Types: scalar}},
	}
	// A rival holds a model, and ForType refuses a type that contains itself.
	known[reflect.TypeFor[model.Rival]()] = &schema{Type: "object", Required: []string{"name", "model"}, Properties: map[string]*schema{
		"name": {Type: "string"}, "model": {Type: "object", Description: "A model, without \"fitted\"."}, "settled_by": {Type: "string"},
	}}
	for _, one := range shared {
		known[one] = &schema{Ref: "#/$defs/" + strings.ToLower(one.Name())}
	}
	s, err := jsonschema.ForType(of, &jsonschema.ForOptions{TypeSchemas: known})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func distributionSchema(t *testing.T) *schema {
	type phaseType struct {
		Initial   []float64   `json:"initial"`
		Generator [][]float64 `json:"generator"`
	}
	families := map[string]reflect.Type{"phase-type": reflect.TypeFor[phaseType]()}
	for _, d := range []dist.Distribution{
		dist.Coxian{}, dist.Deterministic{}, dist.Erlang{}, dist.Exponential{}, dist.Gamma{},
		dist.HyperErlang{}, dist.Hyperexponential{}, dist.Lognormal{}, dist.Uniform{}, dist.Weibull{},
	} {
		families[d.Family()] = reflect.TypeOf(d)
	}
	all := &schema{Description: "The law of a duration in seconds."}
	for _, family := range slices.Sorted(maps.Keys(families)) {
		one := schemaOf(t, families[family])
		one.Properties["family"], one.Required = &schema{Enum: []any{family}}, append(one.Required, "family")
		all.OneOf = append(all.OneOf, one)
	}
	return all
}

// eachObject calls change for s and every schema within it.
func eachObject(s *schema, change func(*schema)) {
	if s == nil {
		return
	}
	change(s)
	for _, inner := range append(slices.Collect(maps.Values(s.Properties)), s.Items, s.AdditionalProperties) {
		eachObject(inner, change)
	}
}

func settingsSchema(t *testing.T) *schema {
	s := schemaOf(t, reflect.TypeFor[struct {
		Input ingest.Options `json:"input"`
		Pin   identify.Pins  `json:"pin"`
	}]())
	eachObject(s, func(s *schema) { s.Required = nil })
	for _, cmd := range withSubcommands(new(app).rootCommand()) {
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if name := settingName(f); s.Properties[name] == nil && name != "config" {
				_, usage := pflag.UnquoteUsage(f)
				s.Properties[name] = &schema{Description: "--" + f.Name + ": " + usage, Types: []string{"string", "number", "boolean", "array"}}
			}
		})
	}
	return s
}

// generatedSchemas are those of docs/schemas, by name.
func generatedSchemas(t *testing.T) map[string]*schema {
	modelType, figuresType := reflect.TypeFor[model.Model](), reflect.TypeFor[plan.Figures]()
	modelFile := schemaOf(t, modelType)
	modelFile.Required = nil
	result := schemaOf(t, reflect.TypeFor[analysis.Run](), modelType, figuresType)
	// Later releases may add keys to a result.
	eachObject(result, func(s *schema) {
		if s.Properties != nil {
			s.AdditionalProperties = nil
		}
	})
	result.Defs = map[string]*schema{
		"model":   schemaOf(t, modelType),
		"figures": {Description: "KPIs by name.", Types: []string{"object", "null"}, AdditionalProperties: &schema{Type: "number"}},
	}
	batch := schemaOf(t, reflect.TypeFor[nightly.Settings]())
	eachObject(batch.Properties["jobs"].Items.Properties["pin"], func(s *schema) { s.Required = nil })
	all := map[string]*schema{"model": modelFile, "result": result, "settings": settingsSchema(t), "nightly": batch}
	for name, s := range all {
		s.Schema, s.Title = "https://json-schema.org/draft/2020-12/schema", "queuefit "+name+" file"
		if s.Defs == nil {
			s.Defs = map[string]*schema{}
		}
		s.Defs["distribution"] = distributionSchema(t)
	}
	return all
}

func schemaPath(name string) string {
	return filepath.Join("..", "..", "docs", "schemas", name+".schema.json")
}

func TestSchemasAreThoseOfTheTypes(t *testing.T) {
	for name, s := range generatedSchemas(t) {
		want, err := json.MarshalIndent(s, "", " ")
		want = append(want, '\n')
		if err == nil && *updateSchemas {
			err = os.WriteFile(schemaPath(name), want, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := os.ReadFile(schemaPath(name)); !bytes.Equal(got, want) {
			t.Errorf("%s is out of date; run make schemas", schemaPath(name))
		}
	}
}

// validate checks JSON or YAML against a published schema.
func validate(t *testing.T, name string, document []byte) error {
	t.Helper()
	var s schema
	if err := json.Unmarshal(readFile(t, schemaPath(name)), &s); err != nil {
		t.Fatal(err)
	}
	resolved, err := s.Resolve(nil)
	if err != nil {
		t.Fatal(err)
	}
	var tree any
	if json.Unmarshal(document, &tree) != nil {
		if err := strict.YAML(document, &tree); err != nil {
			t.Fatal(err)
		}
	}
	return resolved.Validate(tree)
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// validateFiles checks every file that matches a pattern, of which there must be some.
func validateFiles(t *testing.T, name, pattern string) {
	t.Helper()
	paths, _ := filepath.Glob(pattern)
	if len(paths) == 0 {
		t.Errorf("no file matches %s", pattern)
	}
	for _, path := range paths {
		if err := validate(t, name, readFile(t, path)); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestRealFilesMatchTheSchemas(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, log := range []string{"haproxy.log", "queue_log", "nginx.log", "call-report.csv"} {
		path := filepath.Join("../../fixtures/formats", log)
		mustRun(t, "analyze", path, "--out", filepath.Join(dir, log))
		mustRun(t, "inspect", path, "--write-config", filepath.Join(dir, log+".yaml"))
	}
	validateFiles(t, "result", filepath.Join(dir, "*", "result.json"))
	validateFiles(t, "model", filepath.Join(dir, "*", "models", "*.json"))
	validateFiles(t, "settings", filepath.Join(dir, "*.yaml"))
	validateFiles(t, "model", "../../fixtures/models/*.json")
	validateFiles(t, "nightly", "../../fixtures/nightly.yaml")
	for name, wrong := range map[string]string{
		"model": `{"service": {"family": "erlang", "rate": 1}}`, "result": `{"format": 1}`, "settings": "pin: {server: 3}", "nightly": "jobs: [{name: a}]",
	} {
		if validate(t, name, []byte(wrong)) == nil {
			t.Errorf("the %s schema accepts %s", name, wrong)
		}
	}
}
