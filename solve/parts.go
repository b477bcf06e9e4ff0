package solve

import (
	"reflect"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/model"
)

// descriptive are the keys of a model that do not change its behaviour.
var descriptive = []string{"format", "name", "answer_within", "fitted"}

// partsOf lists the keys that a model sets, such as "timeout" and
// "arrivals.rate"; a discipline is "discipline:ps". It finds them by reflection
// so that a key added later is seen here, and no engine claims it by default.
func partsOf(m model.Model) []string {
	var parts []string
	var walk func(path string, v reflect.Value)
	home := reflect.TypeFor[model.Model]().PkgPath()
	walk = func(path string, v reflect.Value) {
		v = reflect.Indirect(v)
		switch t := v.Type(); {
		case t.Kind() == reflect.Slice && t.Elem().PkgPath() == home:
			for i := range v.Len() {
				walk(path, v.Index(i))
			}
		case t.Kind() == reflect.Struct && t.PkgPath() == home && t != reflect.TypeFor[model.Profile]():
			for i := range t.NumField() {
				if field := v.Field(i); !field.IsZero() && (field.Kind() != reflect.Slice || field.Len() > 0) {
					if key, _, _ := strings.Cut(t.Field(i).Tag.Get("json"), ","); !slices.Contains(descriptive, key) {
						walk(strings.TrimPrefix(path+"."+key, "."), field)
					}
				}
			}
		case t == reflect.TypeFor[model.Discipline]():
			parts = append(parts, path+":"+v.String())
		case !slices.Contains(parts, path):
			parts = append(parts, path)
		}
	}
	walk("", reflect.ValueOf(m))
	return parts
}

// unhandled are the parts that the engine does not list.
func (e engine) unhandled(parts []string) []string {
	handled := strings.Fields(e.handles)
	return slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return slices.Contains(handled, part) })
}
