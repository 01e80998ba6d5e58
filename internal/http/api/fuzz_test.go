package api

import (
	"bytes"
	"net/url"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// FuzzRerankRequest holds that each document of an accepted request belongs to exactly one item.
func FuzzRerankRequest(f *testing.F) {
	f.Add([]byte(`{"query":"q","documents":["a","a",{"text":"b"},""],"top_n":1}`))
	f.Add([]byte(`{"query":"q","documents":[{"x":1,"y":"ééééé"},null],"rank_fields":["x","y"],"max_tokens_per_doc":1}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		request, err := decodeRerank(bytes.NewReader(body))
		if err != nil {
			return
		}
		items, copies, err := request.items()
		if err != nil {
			return
		}
		var indexes []int
		for _, item := range items {
			if item.Text == "" || (utf8.Valid(body) && !utf8.ValidString(item.Text)) {
				t.Fatalf("%q has the item %+v", body, item)
			}
			indexes = append(indexes, copies[item.ID]...)
		}
		slices.Sort(indexes)
		if count := len(request.Documents); len(indexes) != count || len(slices.Compact(indexes)) != count {
			t.Fatalf("%q has %d documents, and its items have %v", body, count, copies)
		}
	})
}

// FuzzMetadataFilter holds that a filter has exactly the query's metadata[KEY] parameters.
func FuzzMetadataFilter(f *testing.F) {
	for _, seed := range []string{"metadata[a]=1&state=done&metadata[a]=2", "metadata%5Ba%26b%5D=%3D", "metadata=1", "a=%"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, rawQuery string) {
		filter, err := metadataFilter(rawQuery)
		if err != nil {
			return
		}
		query, _ := url.ParseQuery(rawQuery)
		pairs, err := url.ParseQuery(filter)
		for key, values := range pairs {
			if !slices.Equal(query["metadata["+key+"]"], values) {
				t.Fatalf("%q gives %q", rawQuery, filter)
			}
			query.Del("metadata[" + key + "]")
		}
		for name := range query {
			if strings.HasPrefix(name, "metadata") {
				t.Fatalf("%q gives %q, without %s", rawQuery, filter, name)
			}
		}
		if err != nil {
			t.Fatal(err)
		}
	})
}
