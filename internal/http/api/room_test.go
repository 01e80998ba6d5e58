package api_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/testkit"
)

const oneItem = `{"items":[{"id":"x"}]}`

func padded(body string, size int) string { return strings.Repeat(" ", size-len(body)) + body }

// sender is a request that has sent only its headers. The server asks for its body once that has room.
type sender struct {
	t       *testing.T
	conn    net.Conn
	replies *bufio.Reader
}

func (s site) announce(line string, size int) sender {
	s.t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.url, "http://"))
	testkit.Must(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	testkit.Must(s.t, conn.SetDeadline(time.Now().Add(testkit.Patience)))
	_, err = fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", line, s.bearer, size)
	testkit.Must(s.t, err)
	return sender{s.t, conn, bufio.NewReader(conn)}
}

func (s sender) gets(status int) sender {
	s.t.Helper()
	got, err := http.ReadResponse(s.replies, nil)
	testkit.Must(s.t, err)
	defer func() { _ = got.Body.Close() }()
	if got.StatusCode != status || (status == http.StatusServiceUnavailable && got.Header.Get("Retry-After") == "") {
		s.t.Fatalf("got %s with %v; want %d", got.Status, got.Header, status)
	}
	return s
}

func (s sender) sends(body string) sender {
	s.t.Helper()
	_, err := io.WriteString(s.conn, body)
	testkit.Must(s.t, err)
	return s
}

func TestABodyThatFindsNoRoomIsRefusedAndSmallOnesPass(t *testing.T) {
	t.Parallel()
	options, _ := api.SmallRoom(20*time.Millisecond, time.Hour)
	s := siteOn(t, testkit.NewSystem(t), options)
	chunked := func(size int) int {
		request := s.request("POST /v1/jobs", padded(oneItem, size))
		request.ContentLength = -1
		return s.send(request).status
	}
	holder := s.announce("POST /v1/jobs", 2*api.LargeRoom).gets(http.StatusContinue)
	for _, line := range []string{"POST /v1/jobs", "POST /v1/estimate", "POST /v1/rerank"} {
		s.announce(line, api.SmallBytes+1).gets(http.StatusServiceUnavailable)
	}
	upload := s.request("POST /v1/items", padded("", api.SmallBytes+1))
	upload.Header.Set("Content-Type", "multipart/form-data; boundary=b")
	if upload, large, small := s.send(upload).status, chunked(api.SmallBytes+1), chunked(api.SmallBytes); upload != 503 || large != 503 || small != 201 {
		t.Errorf("an upload got %d, and bodies of no declared length %d and %d", upload, large, small)
	}
	s.expect("POST /v1/jobs", padded("{}", api.SmallBytes), http.StatusBadRequest, "nothing to rank")
	s.announce("POST /v1/jobs", api.SmallBytes).gets(http.StatusContinue)
	s.announce("POST /v1/jobs", api.FreeBytes+1).gets(http.StatusServiceUnavailable)
	s.expect("POST /v1/jobs", padded(oneItem, api.FreeBytes), http.StatusCreated, "")

	holder.sends(padded(oneItem, 2*api.LargeRoom)).gets(http.StatusCreated)
	s.expect("POST /v1/jobs", padded(oneItem, api.LargeRoom), http.StatusCreated, "")
}

func TestTokensTakeTurnsAtTheRoom(t *testing.T) {
	t.Parallel()
	options, waiting := api.SmallRoom(time.Hour, time.Hour)
	options.Token = token
	s := siteOn(t, testkit.NewSystem(t), options)
	shop := s.as(s.key(`{"name":"shop","role":"submit"}`).Token)
	holder := shop.announce("POST /v1/jobs", api.LargeRoom).gets(http.StatusContinue)
	var queue []sender
	for _, caller := range []site{shop, shop, s} {
		queue = append(queue, caller.announce("POST /v1/jobs", api.LargeRoom))
		testkit.Eventually(t, "its wait", func() bool { return waiting() == len(queue) })
	}
	shop.expect("POST /v1/jobs", padded(oneItem, api.SmallBytes), http.StatusCreated, "")
	for _, next := range []sender{queue[0], queue[2], queue[1]} {
		holder.sends(padded(oneItem, api.LargeRoom)).gets(http.StatusCreated)
		holder = next.gets(http.StatusContinue)
	}
}

func TestASlowSenderLosesItsRoomOnlyToOneWhoWaits(t *testing.T) {
	t.Parallel()
	options, _ := api.SmallRoom(time.Hour, 10*time.Millisecond)
	s, body := siteOn(t, testkit.NewSystem(t), options), padded(oneItem, api.LargeRoom)
	s.announce("POST /v1/jobs", len(body)).gets(http.StatusContinue).sends(body).gets(http.StatusCreated)
	slow := s.announce("POST /v1/jobs", len(body)).gets(http.StatusContinue).sends(body[:len(body)-1])
	s.expect("POST /v1/jobs", body, http.StatusCreated, "")
	slow.gets(http.StatusServiceUnavailable)
}

func TestAWaitingRerankHoldsRoomOnlyForDocumentsThatItReturns(t *testing.T) {
	t.Parallel()
	for returns, want := range map[bool]int{false: http.StatusCreated, true: http.StatusServiceUnavailable} {
		options, _ := api.SmallRoom(map[bool]time.Duration{false: time.Hour, true: 20 * time.Millisecond}[returns], time.Hour)
		s := newSite(t, options)
		body := padded(fmt.Sprintf(`{"query":"q","documents":["2","1"],"return_documents":%t}`, returns), api.LargeRoom)
		rerank := s.announce("POST /v1/rerank", len(body)).gets(http.StatusContinue).sends(body)
		lease := s.lease("default", "")
		s.expect("POST /v1/jobs", padded(oneItem, api.LargeRoom), want, "")
		s.answerRightly(lease, "first")
		rerank.gets(http.StatusOK)
	}
}
