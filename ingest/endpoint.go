package ingest

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

const (
	// anyID stands for a part of an endpoint that names one thing, such as an order or a user.
	anyID = "{id}"
	// otherEndpoints is the class of the requests whose endpoint is too rare to be a class.
	otherEndpoints = "other"

	// mostEndpoints keeps the table of classes readable.
	mostEndpoints = 12
	// An endpoint needs this share of the requests, and this many, for its mean time to say anything.
	leastEndpointShare  = 0.01
	leastEndpointVisits = 10
	// mostRoutes is more than a service has below one path; further ones are names of things.
	mostRoutes = 30
	// deepestPath is the number of a path's segments that are kept.
	deepestPath = 6
	// longestSegment is longer than a route's words, and shorter than most tokens.
	longestSegment = 32
	// idDigits is more digits than names such as v2, s3 and base64 have.
	idDigits = 3
)

// bindEndpoints makes the endpoint the class, unless the class has a column of its own or the user turned it off.
func (d *decoder) bindEndpoints(t *table.Table) {
	_, classGiven := d.mapping.Columns[roleClass.String()]
	if classGiven || !d.has(roleEndpoint) {
		return
	}
	for _, name := range d.mapping.Columns[roleEndpoint.String()] {
		d.endpoints = append(d.endpoints, columnGiven(t, name))
	}
	d.first[roleClass] = d.endpoints[0]
}

// endpoint is the row's method, if it has a column, and its target. The text stays valid.
func (d *rowReader) endpoint(cells [][]byte) []byte {
	const page, longest = 1 << 14, 1 << 9
	if cap(d.endpointText)-len(d.endpointText) < longest {
		d.endpointText = make([]byte, 0, page)
	}
	var method []byte
	if len(d.endpoints) > 1 {
		method = cells[d.endpoints[0]]
	}
	start := len(d.endpointText)
	d.endpointText = appendEndpoint(d.endpointText, method, cells[d.endpoints[len(d.endpoints)-1]])
	return slices.Clip(d.endpointText[start:])
}

// appendEndpoint writes a request line, URL, path or label without its host, query and ids.
func appendEndpoint(out, method, target []byte) []byte {
	end := bytes.IndexAny(target, "?#;")
	if end >= 0 {
		target = target[:end]
	}
	first, rest, _ := bytes.Cut(target, []byte{' '})
	if isMethod(first) && bytes.IndexByte(rest, '/') >= 0 {
		method, target = first, rest
	}
	_, address, isURL := bytes.Cut(target, []byte("://"))
	if isURL {
		target = []byte{'/'}
		slash := bytes.IndexByte(address, '/')
		if slash >= 0 {
			target = address[slash:]
		}
	}
	if isMissing(target) || target[0] == '-' {
		return out
	}
	if isMethod(method) {
		out = append(append(out, method...), ' ')
	}
	if target[0] != '/' {
		return appendSegments(out, target, ' ')
	}
	path, _, _ := bytes.Cut(target[1:], []byte{' '})
	return appendSegments(append(out, '/'), bytes.TrimRight(path, "/"), '/')
}

func isMethod(word []byte) bool {
	switch string(word) {
	case "GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "CONNECT", "TRACE":
		return true
	}
	return false
}

// appendSegments writes the first segments of a path, or words of a label, with anyID for each id.
func appendSegments(out, text []byte, separator byte) []byte {
	for depth := 1; ; depth++ {
		segment, rest, more := bytes.Cut(text, []byte{separator})
		if isID(segment, separator == '/') {
			segment = []byte(anyID)
		}
		out = append(out, segment...)
		if !more || depth == deepestPath {
			return out
		}
		out, text = append(out, separator), rest
	}
}

// isID takes any number in a path for an id, but not the small one of a label such as "Step 2".
func isID(segment []byte, inPath bool) bool {
	digits := 0
	for _, c := range segment {
		if cell.IsDigit(c) {
			digits++
		}
		if c == '@' || c == '%' || c == '=' {
			return true
		}
	}
	stem, _, _ := bytes.Cut(segment, []byte{'.'})
	numbered := inPath && len(stem) > 0 && len(bytes.Trim(stem, "0123456789")) == 0
	return numbered || digits >= idDigits || len(segment) > longestSegment
}

// commonEndpoints reduces endpoints to a few classes. There are none unless two can be told apart.
func commonEndpoints(endpoints trace.Labels) trace.Labels {
	visits := make([]int, len(endpoints.Names))
	for _, id := range endpoints.IDs {
		visits[id]++
	}
	least := max(leastEndpointVisits, int(leastEndpointShare*float64(len(endpoints.IDs))))
	routes := routesOf(endpoints.Names, visits, least)
	byRoute := map[string]int{}
	for id, route := range routes {
		byRoute[route] += visits[id]
	}
	isRare := func(route string) bool { return route == "" || byRoute[route] < least }
	common := slices.DeleteFunc(sortedKeys(byRoute), isRare)
	slices.SortStableFunc(common, func(a, b string) int { return cmp.Compare(byRoute[b], byRoute[a]) })
	common = common[:min(len(common), mostEndpoints)]
	if len(common) == 0 || len(endpoints.IDs)-byRoute[common[0]] < least {
		return trace.Labels{}
	}
	classes := trace.Labels{IDs: endpoints.IDs, Names: []string{""}}
	classOf := make([]uint32, len(routes))
	for row, id := range endpoints.IDs {
		if classOf[id] == 0 {
			name := routes[id]
			if !slices.Contains(common, name) {
				name = otherEndpoints
			}
			if !slices.Contains(classes.Names, name) {
				classes.Names = append(classes.Names, name)
			}
			classOf[id] = uint32(slices.Index(classes.Names, name))
		}
		classes.IDs[row] = classOf[id]
	}
	return classes
}

// routesOf replaces the ids that no rule on one path can see, such as user names: the
// segments that are rare, and all of those that have very many siblings. First segments
// are routes however many there are.
func routesOf(names []string, visits []int, least int) []string {
	paths := make([][]string, len(names))
	for id, name := range names {
		paths[id] = strings.Split(name, "/")
	}
	for depth := 2; depth <= deepestPath; depth++ {
		children := map[string]map[string]int{}
		parents := make([]string, len(paths))
		for id, path := range paths {
			if depth >= len(path) {
				continue
			}
			parents[id] = strings.Join(path[:depth], "/")
			if children[parents[id]] == nil {
				children[parents[id]] = map[string]int{}
			}
			children[parents[id]][path[depth]] += visits[id]
		}
		for id, path := range paths {
			siblings := children[parents[id]]
			if depth < len(path) && (siblings[path[depth]] < least || len(siblings) > mostRoutes) {
				path[depth] = anyID
			}
		}
	}
	routes := make([]string, len(names))
	for id, path := range paths {
		routes[id] = strings.Join(path, "/")
	}
	return routes
}
