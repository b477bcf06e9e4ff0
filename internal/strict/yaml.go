package strict

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// YAML decodes data into target, a pointer, by its json tags. Where target has
// text, a value is taken as it is written: 0100, 1.10 and 2026-05-04 need no
// quotes. Where it has a number, 0100 is a hundred.
func YAML(data []byte, target any) error {
	tree, err := parseYAML(data)
	if err != nil {
		return err
	}
	return Tree(tree, target, "")
}

// YAMLKeys parses a file of keys, for Tree to decode their values.
func YAMLKeys(data []byte) (map[string]any, error) {
	tree, err := parseYAML(data)
	keys, isMap := tree.(map[string]any)
	if tree != nil && !isMap {
		return nil, errors.New("expected keys with values, such as \"zone: Europe/Paris\"")
	}
	return keys, err
}

// Scalar is a number or a truth value without quotes, which may yet be meant as text.
type Scalar struct {
	text string
	// canonical is the value in JSON.
	canonical string
}

// String is the value as it was written.
func (s Scalar) String() string { return s.text }

// Canonical is the value in decimal digits without leading zeros, or true or false.
func (s Scalar) Canonical() string { return s.canonical }

// MarshalJSON keeps the spelling, in quotes if JSON has no such number.
func (s Scalar) MarshalJSON() ([]byte, error) {
	if json.Valid([]byte(s.text)) {
		return []byte(s.text), nil
	}
	if strings.HasPrefix(s.text, "0") || strings.HasPrefix(s.text, "+") {
		return json.Marshal(s.text)
	}
	return []byte(s.canonical), nil
}

func parseYAML(data []byte) (any, error) {
	data = Text(data)
	// A code page would garble a name or a path. Comments may be in any.
	for i, line := range strings.Split(string(data), "\n") {
		text, _, _ := strings.Cut(" "+line, " #")
		if strings.ContainsRune(text, utf8.RuneError) {
			return nil, fmt.Errorf("line %d is not in UTF-8; save the file as UTF-8", i+1)
		}
		// Text that is pasted from a page has these, and they would become part of a key or a value.
		if strings.ContainsRune(text, '\u00a0') && !strings.ContainsAny(text, `"'`) {
			return nil, fmt.Errorf("line %d has a no-break space; type a plain one, or put the value in quotes", i+1)
		}
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	var document, next yaml.Node
	err := decoder.Decode(&document)
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	if err == nil {
		err = document.Decode(new(any)) // finds repeated keys, and aliases that loop or multiply
	}
	if err != nil {
		return nil, fmt.Errorf("not valid YAML: %s", strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if err := decoder.Decode(&next); !errors.Is(err, io.EOF) && (err != nil || next.Content[0].ShortTag() != "!!null") {
		return nil, errors.New("there is more text after a line \"---\"; remove that line")
	}
	return treeOf(document.Content[0]), nil
}

func treeOf(node *yaml.Node) any {
	switch node.Kind {
	case yaml.AliasNode:
		return treeOf(node.Alias)
	case yaml.MappingNode:
		return keysOf(node)
	case yaml.SequenceNode:
		items := make([]any, len(node.Content))
		for i, item := range node.Content {
			items[i] = treeOf(item)
			if items[i] == nil && item.Value != "" {
				items[i] = Scalar{item.Value, "null"} // as in "missing: [NULL]"
			}
		}
		return items
	}
	return scalarOf(node)
}

func keysOf(node *yaml.Node) map[string]any {
	keys := map[string]any{}
	var merged []any
	for i := 0; i+1 < len(node.Content); i += 2 {
		key, value := node.Content[i], treeOf(node.Content[i+1])
		if key.Kind == yaml.AliasNode {
			key = key.Alias
		}
		several, isList := value.([]any)
		switch {
		case key.ShortTag() != "!!merge":
			keys[key.Value] = value
		case isList:
			merged = append(merged, several...)
		default:
			merged = append(merged, value)
		}
	}
	for _, other := range merged {
		defaults, _ := other.(map[string]any)
		for key, value := range defaults {
			if _, set := keys[key]; !set {
				keys[key] = value
			}
		}
	}
	return keys
}

var leadingZeros = regexp.MustCompile(`^([-+]?)0+(\d)`)

func scalarOf(node *yaml.Node) any {
	switch node.ShortTag() {
	case "!!null":
		return nil
	case "!!int", "!!float", "!!bool":
	default:
		return node.Value
	}
	var value any
	decimal := yaml.Node{Kind: yaml.ScalarNode, Value: leadingZeros.ReplaceAllString(node.Value, "$1$2")}
	if decimal.Decode(&value) != nil {
		return node.Value
	}
	switch x := value.(type) {
	case int, int64, uint64, bool:
		return Scalar{node.Value, fmt.Sprint(x)}
	case float64:
		if !math.IsInf(x, 0) && !math.IsNaN(x) {
			return Scalar{node.Value, strconv.FormatFloat(x, 'f', -1, 64)}
		}
	}
	return node.Value
}

// resolved is a copy of a tree in which each Scalar is what the type t has in its place. t is nil where that is not known.
func resolved(tree any, t reflect.Type) any {
	for t != nil && t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	var element reflect.Type
	if t != nil && (t.Kind() == reflect.Slice || t.Kind() == reflect.Map) {
		element = t.Elem()
	}
	switch node := tree.(type) {
	case Scalar:
		// A list of texts may be written as one.
		if t != nil && t.Kind() == reflect.String || element != nil && element.Kind() == reflect.String {
			return node.text
		}
		return json.RawMessage(node.canonical)
	case []any:
		items := make([]any, len(node))
		for i, item := range node {
			items[i] = resolved(item, element)
		}
		return items
	case map[string]any:
		keys := make(map[string]any, len(node))
		for key, value := range node {
			if t != nil && t.Kind() == reflect.Struct {
				element = fields(t)[key]
			}
			keys[key] = resolved(value, element)
		}
		return keys
	}
	return tree
}
