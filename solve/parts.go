package solve

import (
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/model"
)

// descriptive are the keys of a model that do not change its behaviour.
var descriptive = []string{"format", "name", "answer_within", "fitted"}

// partsOf lists the keys that a model sets, such as "timeout" and
// "arrivals.rate"; a choice comes with its value, as in "discipline:ps". It finds
// them by reflection, so that a key added later is seen here, and no engine
// claims it by default.
func partsOf(m model.Model) []string {
	var parts []string
	walkParts("", reflect.ValueOf(m), func(part string) {
		if !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	})
	if m.Servers != math.Trunc(m.Servers) {
		parts = append(parts, strings.TrimSpace(fraction))
	}
	return parts
}

func walkParts(path string, v reflect.Value, found func(part string)) {
	home := reflect.TypeFor[model.Model]().PkgPath()
	v = reflect.Indirect(v)
	t := v.Type()
	switch {
	case t.Kind() == reflect.Slice && t.Elem().PkgPath() == home:
		for i := range v.Len() {
			walkParts(path, v.Index(i), found)
		}
	case t.Kind() == reflect.String && t.PkgPath() == home:
		found(path + ":" + v.String())
	case t.Kind() != reflect.Struct || t.PkgPath() != home || t == reflect.TypeFor[model.Profile]() || v.IsZero():
		found(path)
	default:
		for i := range t.NumField() {
			field := v.Field(i)
			key, _, _ := strings.Cut(t.Field(i).Tag.Get("json"), ",")
			absent := field.IsZero() || field.Kind() == reflect.Slice && field.Len() == 0
			if !absent && !slices.Contains(descriptive, key) {
				walkParts(strings.TrimPrefix(path+"."+key, "."), field, found)
			}
		}
	}
}

// beyond are the parts that a list, separated by spaces, does not name.
func beyond(list string, parts []string) []string {
	listed := strings.Fields(list)
	return slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return slices.Contains(listed, part) })
}

// hasOnly reports whether the list names every part of the model.
func hasOnly(list string, m model.Model) bool { return len(beyond(list, partsOf(m))) == 0 }
