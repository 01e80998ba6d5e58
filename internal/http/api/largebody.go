package api

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/scheduler"
)

// largeBody is a JSON response that may be hundreds of megabytes, and is written piece by
// piece. T is the type that describes it.
type largeBody[T scheduler.Status | Trail | Result] struct{ write func(*jsonWriter) error }

// Schema implements huma.SchemaProvider.
func (largeBody[T]) Schema(registry huma.Registry) *huma.Schema {
	return registry.Schema(reflect.TypeFor[T](), true, "")
}

func (b largeBody[T]) writeTo(w io.Writer) error {
	out := &jsonWriter{out: bufio.NewWriter(w)}
	return cmp.Or(b.write(out), out.err, out.out.Flush())
}

// jsonFormats is huma's JSON, which also writes a largeBody.
func jsonFormats() map[string]huma.Format {
	format := huma.DefaultJSONFormat
	format.Marshal = func(w io.Writer, body any) error {
		large, ok := body.(interface{ writeTo(io.Writer) error })
		if !ok {
			return huma.DefaultJSONFormat.Marshal(w, body)
		}
		abortOn(large.writeTo(w))
		_, _ = io.WriteString(w, "\n") // The caller has gone.
		return nil
	}
	return map[string]huma.Format{"application/json": format, "json": format}
}

// abortOn breaks the connection if a response has failed after its headers, so that no caller takes a part for the whole.
func abortOn(err error) {
	if err != nil {
		panic(http.ErrAbortHandler)
	}
}

// jsonWriter writes JSON on one line, and keeps its first error.
type jsonWriter struct {
	out    *bufio.Writer
	buffer bytes.Buffer
	err    error
}

func (w *jsonWriter) text(text string) { w.write([]byte(text)) }

func (w *jsonWriter) write(data []byte) {
	_, err := w.out.Write(data)
	w.err = cmp.Or(w.err, err)
}

// encode returns a value's JSON, which lasts until the next call.
func encode[T any](w *jsonWriter, value T) []byte {
	w.buffer.Reset()
	encoder := json.NewEncoder(&w.buffer)
	encoder.SetEscapeHTML(false)
	w.err = cmp.Or(w.err, encoder.Encode(value))
	return bytes.TrimSpace(w.buffer.Bytes())
}

// writeElements continues an array that has so many elements, and returns how many it has then.
func writeElements[T any](w *jsonWriter, written int, values ...T) int {
	for i := 0; i < len(values) && w.err == nil; i++ {
		if written+i > 0 {
			w.text(",")
		}
		w.write(encode(w, values[i]))
	}
	return written + len(values)
}

type statusReply = reply[largeBody[scheduler.Status]]

func statusBody(ctx context.Context, status scheduler.Status) largeBody[scheduler.Status] {
	return largeBody[scheduler.Status]{func(w *jsonWriter) error { return writeStatus(ctx, w, status) }}
}

// writeStatus writes a status with all its parts.
func writeStatus(ctx context.Context, w *jsonWriter, status scheduler.Status) error {
	// The first part is held back, since one that is the whole is written as it is.
	parts, entries := 0, entryWriter{jsonWriter: w}
	var last scheduler.Status
	for part, err := range status.Parts(ctx) {
		if err := cmp.Or(err, w.err); err != nil {
			return err
		}
		parts, last = parts+1, part
		if parts == 2 {
			w.text(`{"ranking":[`)
			entries.add(status)
		}
		if parts >= 2 {
			entries.add(part)
		}
	}
	if parts == 1 {
		w.write(encode(w, status))
		return nil
	}
	others := struct {
		scheduler.Status
		Ranking     []scheduler.Ranked `json:"ranking,omitempty"`
		Provisional []scheduler.Ranked `json:"provisional,omitempty"`
	}{Status: last}
	w.text("],")
	w.write(bytes.TrimPrefix(encode(w, others), []byte("{")))
	return nil
}

// entryWriter writes a status's ranking, and then its provisional entries, which all come later in the job's order.
type entryWriter struct {
	*jsonWriter
	ranked, provisional int
}

func (e *entryWriter) add(part scheduler.Status) {
	e.ranked = writeElements(e.jsonWriter, e.ranked, part.Ranking...)
	if e.provisional == 0 && len(part.Provisional) > 0 {
		e.text(`],"provisional":[`)
	}
	e.provisional = writeElements(e.jsonWriter, e.provisional, part.Provisional...)
}
