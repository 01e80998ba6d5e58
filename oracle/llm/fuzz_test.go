package llm

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"
)

// FuzzRetryAfter holds that no header asks for a wait that is negative, or has overflowed.
func FuzzRetryAfter(f *testing.F) {
	f.Add("", "2", "")
	f.Add("1e300", "NaN", "")
	f.Add("", "Wed, 21 Oct 2015 07:28:00 GMT", "Wed, 21 Oct 2015 07:27:00 GMT")
	f.Fuzz(func(t *testing.T, milliseconds, after, date string) {
		header := http.Header{"Retry-After-Ms": {milliseconds}, "Retry-After": {after}, "Date": {date}}
		if wait := retryAfter(header, time.Unix(1_700_000_000, 0)); wait < 0 || wait > retryAfterMax {
			t.Fatalf("%q asks for %s", header, wait)
		}
	})
}

// FuzzHeaders holds that no value can start another header, and that none takes over the connection.
func FuzzHeaders(f *testing.F) {
	for _, seed := range []string{"X-A: 1, X-B: http://a/b", "a=1;b=2", `{"X-A":"1\r\nHost: b"}`, "X-A: 1\nhost: b"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		header, err := parseHeaders(text)
		if err != nil && !strings.Contains(err.Error(), "RANQ_LLM_HEADERS") {
			t.Fatalf("%q gives %v", text, err)
		}
		for name, values := range header {
			if name == "Host" || name == "Content-Length" || strings.ContainsAny(name, ": \r\n") || strings.ContainsAny(values[0], "\r\n\x00") {
				t.Fatalf("%q gives %q", text, header)
			}
		}
	})
}

// FuzzEndpoint holds that an endpoint, given as the base URL, is that endpoint again. It sends nothing.
func FuzzEndpoint(f *testing.F) {
	for _, seed := range []string{"http://localhost:11434/v1", "https://llm.example/anthropic/", "https://a.example/v1/chat/completions?x=1", "llm.example"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, base string) {
		found, err := newEndpoint(Config{BaseURL: base, Model: "m"})
		if err != nil {
			if !strings.Contains(err.Error(), "RANQ_LLM_BASE_URL") {
				t.Fatalf("%q gives %v", base, err)
			}
			return
		}
		again, err := newEndpoint(Config{BaseURL: found.url.String(), Model: "m"})
		if err != nil || again.api != found.api || again.url.Host != found.url.Host || again.url.Path != found.url.Path {
			t.Fatalf("%q leads to %s, and that to %s, %v", base, found.url, again.url, err)
		}
	})
}

// FuzzExtraBody holds that what is accepted can be sent, and leaves the question and the model alone.
func FuzzExtraBody(f *testing.F) {
	for _, seed := range []string{`{"reasoning_effort":"low"}`, `{"model":"x"}`, `null`, `[1]`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		extra, err := Config{ExtraBody: text}.extraFields()
		if err == nil && (!json.Valid(encode(extra)) || extra["model"] != nil || extra["messages"] != nil || extra["stream"] != nil) {
			t.Fatalf("%q gives %s", text, encode(extra))
		}
	})
}

// FuzzImage holds that an item's image goes to a model only as a web address or as its own base64 data.
func FuzzImage(f *testing.F) {
	for _, seed := range []string{"https://a.example/b.png", "DATA:image/png;name=x;base64,AAAA", "data:text/plain,x", "file:///a;base64,"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, image string) {
		got, err := imagePart(apiAnthropic, image)
		starts := func(prefix string) bool { return strings.HasPrefix(strings.ToLower(image)+":", prefix) }
		isLink := got.Source.URL == image && (starts("http:") || starts("https:"))
		isData := starts("data:") && strings.HasSuffix(image, ";base64,"+got.Source.Data) && !strings.Contains(got.Source.MediaType, ";")
		if err == nil && !isLink && !isData {
			t.Fatalf("%q is sent as %+v", image, got)
		}
	})
}
