package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"
)

const (
	// MaxSpecBytes bounds a submit's body. It leaves room beside the largest items for known comparisons.
	MaxSpecBytes      = 512 << 20
	maxSmallBodyBytes = 1 << 20
	// stallTimeout ends a transfer that makes no progress. One that does may take as long as it needs, unless others wait for its room.
	stallTimeout = time.Minute
	// A body of no declared length takes room for so many small ones before it takes room for its route's limit.
	middleStep = 32
)

// readBody decodes a request's body of at most limit bytes. One that is declared larger is refused unread.
// The body has room until the response is written, unless the handler releases the exchange's hold before.
func readBody[B any](ctx context.Context, limit int64, decode func(io.Reader) (B, error)) (body B, err error) {
	e := exchangeOf(ctx)
	tooLarge := huma.NewError(http.StatusRequestEntityTooLarge,
		fmt.Sprintf("the body has more than %d MiB, which is the most for this route", limit>>20))
	if e.request.ContentLength > limit {
		return body, tooLarge
	}
	reader := &pacedReader{
		body: http.MaxBytesReader(e.writer, e.request.Body, limit), control: http.NewResponseController(e.writer), exchange: e, limit: limit,
	}
	if reader.cover(max(e.request.ContentLength, e.hold.room.freeBytes)); reader.refusal == nil {
		body, err = decode(reader)
	}
	if reader.refusal != nil {
		return body, unavailable(ctx, reader.refusal.Error())
	}
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return body, tooLarge
	}
	if err == nil {
		e.hold.keep(reader.read)
		_ = reader.control.SetReadDeadline(time.Time{}) // It would otherwise end a handler that waits.
	}
	return body, err
}

// pacedReader reads a body within its room. One of no declared length takes more room as it outgrows what it has.
type pacedReader struct {
	body                 io.Reader
	control              *http.ResponseController
	exchange             *exchange
	read, covered, limit int64
	// refusal is errNoRoom or errTooSlow, and ends the reading.
	refusal error
}

func (p *pacedReader) cover(size int64) {
	p.covered, p.refusal = size, p.exchange.hold.take(p.exchange.request.Context(), size)
}

func (p *pacedReader) Read(buffer []byte) (int, error) {
	if p.refusal != nil {
		return 0, p.refusal
	}
	hold := p.exchange.hold
	count, err := hold.pace(p.control.SetReadDeadline, func() (int, error) { return p.body.Read(buffer) })
	p.read += int64(count)
	switch {
	case errors.Is(err, errTooSlow):
		p.refusal = err
	case p.read <= p.covered:
	case p.read <= hold.room.smallBytes:
		p.cover(hold.room.smallBytes)
	case p.read <= middleStep*hold.room.smallBytes:
		p.cover(min(middleStep*hold.room.smallBytes, p.limit))
	default:
		p.cover(p.limit)
	}
	return count, cmp.Or(p.refusal, err)
}

type pacedWriter struct {
	http.ResponseWriter
	hold *hold
}

func (p pacedWriter) Unwrap() http.ResponseWriter { return p.ResponseWriter }

func (p pacedWriter) Write(data []byte) (written int, err error) {
	control := http.NewResponseController(p.ResponseWriter)
	for chunk := range slices.Chunk(data, 256<<10) {
		count, err := p.hold.pace(control.SetWriteDeadline, func() (int, error) { return p.ResponseWriter.Write(chunk) })
		written += count
		if err != nil {
			return written, err
		}
	}
	return written, nil
}
