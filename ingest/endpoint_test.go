package ingest

import (
	"fmt"
	"strings"
	"testing"
)

var endpointCases = map[string]string{
	"GET /orders/1234/items?token=abc HTTP/1.1":      "GET /orders/{id}/items",
	"POST https://shop.example:443/v2/pay/ HTTP/2.0": "POST /v2/pay",
	"http://shop.example":                            "/",
	"/u/ann@example.com/7.json;jsessionid=9":         "/u/{id}/{id}",
	"/f/3f2b8c1e-aaaa-bbbb-cccc-0123456789ab#top":    "/f/{id}",
	"/a/b/c/d/e/f/g/h":                               "/a/b/c/d/e/f",
	"Step 2 log in user40017":                        "Step 2 log in {id}",
	"- - -":                                          "",
	"?q=1":                                           "",
	"/t/" + strings.Repeat("x", longestSegment+1):    "/t/{id}",
}

func TestEndpointsLoseTheirIDs(t *testing.T) {
	for target, want := range endpointCases {
		got := string(appendEndpoint(nil, nil, []byte(target)))
		if got != want {
			t.Errorf("%q gives %q, want %q", target, got, want)
		}
	}
}

func TestEndpointsBecomeFewClasses(t *testing.T) {
	var text strings.Builder
	for i := range 1000 {
		word := string(rune('a'+i/5%26)) + string(rune('a'+i/5/26))
		path := []string{"/cart?u=" + word, "/cart", "/user/" + word + "/posts", fmt.Sprint("/item/", i), "/" + word}[i%5]
		fmt.Fprintf(&text, `{"msec":%d,"method":"GET","uri":%q,"request_time":0.1}`+"\n", 1772460000+i, path)
	}
	paths := saved(t, text.String())
	_, summary := mustRead(t, Options{}, paths...)
	wantCounts(t, summary.Classes, map[string]int{"GET /cart": 400, "GET /user/{id}/posts": 200, "GET /item/{id}": 200, "other": 200})

	_, summary = mustRead(t, Options{Mapping: Mapping{Columns: map[string]List{"class": {}}}}, paths...)
	wantCounts(t, summary.Classes, nil)
	_, summary = mustRead(t, Options{Mapping: Mapping{Keep: map[string]List{"uri": {"/cart*"}}}}, paths...)
	wantCounts(t, summary.Classes, nil)
}

func FuzzEndpoint(f *testing.F) {
	for target := range endpointCases {
		f.Add("GET", target)
	}
	f.Fuzz(func(t *testing.T, method, target string) {
		got := string(appendEndpoint(nil, []byte(method), []byte(target)))
		const longest = len("OPTIONS /") + deepestPath*(longestSegment+1)
		if strings.ContainsAny(got, "?@=") || len(got) > longest {
			t.Errorf("%q gives %q", target, got)
		}
	})
}
