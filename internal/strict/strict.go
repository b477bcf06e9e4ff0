// Package strict decodes JSON and YAML that people type. An unknown key or a
// value of the wrong type is an error that names it.
package strict

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Text decodes a file by its byte-order mark, and as UTF-8 when it has none.
func Text(data []byte) []byte {
	text, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), data)
	if err != nil {
		return data
	}
	return text
}

// JSON decodes data into target, a pointer, by its json tags.
func JSON(data []byte, target any) error {
	data = Text(data)
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var tree any
	var syntax *json.SyntaxError
	switch err := decoder.Decode(&tree); {
	case errors.As(err, &syntax):
		before := data[:syntax.Offset]
		return fmt.Errorf("line %d, column %d: not valid JSON: %w",
			1+bytes.Count(before, []byte("\n")), len(before)-bytes.LastIndexByte(before, '\n')-1, err)
	case errors.Is(err, io.EOF):
		return errors.New("the file is empty")
	case err != nil:
		return errors.New("not valid JSON: the text ends before its last bracket")
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return errors.New("not valid JSON: there is more text after the last bracket")
	}
	return Tree(tree, target, "")
}

// Tree decodes parsed maps and lists into target. Errors name keys below path.
func Tree(tree, target any, path string) error {
	tree = resolved(normalised(tree), reflect.TypeOf(target))
	if err := check(tree, reflect.TypeOf(target), path); err != nil {
		return err
	}
	return decode(tree, target, path)
}

func decode(tree, target any, path string) error {
	data, err := json.Marshal(tree)
	if err == nil {
		err = json.Unmarshal(data, target)
	}
	var mismatch *json.UnmarshalTypeError
	if errors.As(err, &mismatch) {
		path = join(path, mismatch.Field)
		err = fmt.Errorf("expected %s, found %s", describe(mismatch.Type), mismatch.Value)
	}
	if err != nil && path != "" {
		return fmt.Errorf("%s: %w", path, err)
	}
	return err
}

var unmarshaler = reflect.TypeFor[json.Unmarshaler]()

func check(tree any, t reflect.Type, path string) error {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if reflect.PointerTo(t).Implements(unmarshaler) {
		// Decoding it alone puts its path into the error.
		return decode(tree, reflect.New(t).Interface(), path)
	}
	switch node := tree.(type) {
	case []any:
		if t.Kind() != reflect.Slice {
			return nil
		}
		for i, item := range node {
			if err := check(item, t.Elem(), fmt.Sprintf("%s[%d]", path, i)); err != nil {
				return err
			}
		}
	case map[string]any:
		return checkObject(node, t, path)
	}
	return nil
}

func checkObject(node map[string]any, t reflect.Type, path string) error {
	if t.Kind() != reflect.Struct && t.Kind() != reflect.Map {
		return nil
	}
	known := fields(t)
	for _, key := range slices.Sorted(maps.Keys(node)) {
		field, ok := known[key]
		if t.Kind() == reflect.Map {
			field, ok = t.Elem(), true
		}
		if !ok {
			return fmt.Errorf("unknown key %q; %s", join(path, key), Suggest(key, slices.Sorted(maps.Keys(known))))
		}
		if err := check(node[key], field, join(path, key)); err != nil {
			return err
		}
	}
	return nil
}

func fields(t reflect.Type) map[string]reflect.Type {
	if t.Kind() != reflect.Struct {
		return nil
	}
	known := map[string]reflect.Type{}
	for _, f := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" && name != "-" {
			known[name] = f.Type
		}
	}
	return known
}

// normalised turns 12.0 into the 12 that a whole number needs.
func normalised(tree any) any {
	switch node := tree.(type) {
	case json.Number:
		if value, err := node.Float64(); err == nil && strings.ContainsAny(node.String(), ".eE") {
			return value
		}
	case map[string]any:
		for key, value := range node {
			node[key] = normalised(value)
		}
	case []any:
		for i, value := range node {
			node[i] = normalised(value)
		}
	}
	return tree
}

func join(path, key string) string {
	if path == "" || key == "" {
		return path + key
	}
	return path + "." + key
}

func describe(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "text (put it in quotes)"
	case reflect.Bool:
		return "true or false"
	case reflect.Float32, reflect.Float64:
		return "a number"
	case reflect.Slice, reflect.Array:
		return "a list"
	case reflect.Struct, reflect.Map:
		return "keys with values"
	default:
		return "a whole number"
	}
}
