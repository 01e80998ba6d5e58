package client

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/ranq/ranq/scheduler"
)

// cannedEvents replies to each request with itself, and uses no network.
type cannedEvents string

func (c cannedEvents) RoundTrip(*http.Request) (*http.Response, error) {
	return &http.Response{StatusCode: http.StatusOK, Header: http.Header{}, Body: io.NopCloser(strings.NewReader(string(c)))}, nil
}

// FuzzEvents holds that a stream which breaks off is never taken for a job's end.
func FuzzEvents(f *testing.F) {
	f.Add("event: status\ndata: {\"state\":\"running\"}\n\n: hello\n\nevent: status\r\ndata: {\"state\":\"done\"}\r\n\r\n")
	f.Add("event: error\ndata: {\"status\":404,\"detail\":\"gone\"}\n\n")
	f.Fuzz(func(t *testing.T, stream string) {
		c, err := New("http://127.0.0.1", Options{Transport: cannedEvents(stream)})
		if err != nil {
			t.Fatal(err)
		}
		last := scheduler.Running
		err = c.follow(t.Context(), "job", func(status scheduler.Status) bool {
			last = status.State
			return last == scheduler.Running
		})
		if (err == nil) != (last != scheduler.Running) {
			t.Fatalf("%q leaves the job %s, with the error %v", stream, last, err)
		}
	})
}
