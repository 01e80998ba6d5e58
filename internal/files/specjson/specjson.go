// Package specjson reads a job's spec from JSON, strictly and as a stream, so
// that a fault is named by its place and a spec beyond a limit is refused early.
package specjson

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/ranq/ranq/scheduler"
)

// Decode reads one spec. Its errors match scheduler.ErrInvalid or
// scheduler.ErrTooLarge, and wrap any of the reader's.
func Decode(r io.Reader) (spec scheduler.Spec, err error) {
	decoder := newDecoder(r)
	decoder.DisallowUnknownFields()
	if token, err := decoder.Token(); err != nil && !errors.Is(err, io.EOF) {
		return spec, Explain("the spec", err)
	} else if token != json.Delim('{') {
		return spec, invalid(`the spec must be a JSON object, such as {"items":[{"id":"x","text":"…"}]}`)
	}
	err = decodeFields(decoder, "the spec", reflect.ValueOf(&spec).Elem(), func(key string, field reflect.Value) (err error) {
		switch target := field.Addr().Interface().(type) {
		case *[]scheduler.Item:
			*target, err = decodeList(decoder, key, scheduler.MaxItems, itemBudget())
		case *[]scheduler.Comparison:
			*target, err = decodeList(decoder, key, scheduler.MaxKnown, func(scheduler.Comparison) error { return nil })
		case *[]scheduler.List:
			*target, err = decodeList(decoder, key, scheduler.MaxKnown, func(scheduler.List) error { return nil })
		case **scheduler.Table:
			*target, err = decodeTable(decoder, key, wholeTableRoom)
		case *time.Time:
			if err = decoder.Decode(target); err != nil {
				err = &fault{key + ` must be a time such as "2030-01-31T18:00:00Z"`, []error{scheduler.ErrInvalid, err}}
			}
		default:
			err = Explain(key, decoder.Decode(target))
		}
		return err
	})
	if err != nil {
		return spec, err
	}
	return spec, End(decoder, "the spec")
}

// decodeFields reads the rest of an object that has been opened, and has decode read the value of each field of a struct.
func decodeFields(decoder *json.Decoder, place string, value reflect.Value, decode func(key string, field reflect.Value) error) error {
	fields, seen := fieldsOf(value), map[string]bool{}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return Explain(place, err)
		}
		key, _ := token.(string)
		field, known := fields[key]
		if !known {
			return invalid("%s has the unknown field %.80q; its fields are %s", place, key, list(fields))
		} else if seen[key] {
			return invalid("%s has the field %q twice", place, key)
		}
		seen[key] = true
		if err := decode(key, field); err != nil {
			return err
		}
	}
	_, err := decoder.Token()
	return Explain(place, err)
}

// newDecoder passes over a byte order mark.
func newDecoder(r io.Reader) *json.Decoder {
	buffered := bufio.NewReaderSize(r, 64<<10)
	if start, _ := buffered.Peek(3); bytes.Equal(start, []byte("\uFEFF")) {
		_, _ = buffered.Discard(3)
	}
	return json.NewDecoder(buffered)
}

// decodeList reads a list whose entries are each decoded whole, and then checked.
func decodeList[T any](decoder *json.Decoder, key string, most int, check func(T) error) ([]T, error) {
	return decodeEach(decoder, key, most, func(at int) (entry T, err error) {
		if err := decoder.Decode(&entry); err != nil {
			err = Explain(fmt.Sprintf("%s[%d]", key, at), err)
			if value := reflect.ValueOf(&entry).Elem(); value.Kind() == reflect.Struct && strings.Contains(err.Error(), unknownField) {
				return entry, fmt.Errorf("%w; its fields are %s", err, list(fieldsOf(value)))
			}
			return entry, err
		}
		return entry, check(entry)
	})
}

// decodeEach reads a list of at most so many entries, and has decode read each.
func decodeEach[T any](decoder *json.Decoder, key string, most int, decode func(at int) (T, error)) ([]T, error) {
	if token, err := decoder.Token(); err != nil || token == nil {
		return nil, Explain(key, err)
	} else if token != json.Delim('[') {
		return nil, invalid("%s must be a list", key)
	}
	entries := []T{}
	for decoder.More() {
		if len(entries) == most {
			return nil, tooLarge("%s has more than %d entries, which is the most", key, most)
		}
		entry, err := decode(len(entries))
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	_, err := decoder.Token()
	return entries, Explain(key, err)
}

// itemBudget stops the reading of items that Submit is sure to refuse.
func itemBudget() func(scheduler.Item) error {
	total := 0
	return func(item scheduler.Item) error {
		total += len(item.ID) + len(item.Text) + len(item.Image)
		for key, value := range item.Fields {
			total += len(key) + len(value)
		}
		if total > scheduler.MaxJobBytes {
			return tooLarge("the items have more than %d bytes together, which is the most for a job", scheduler.MaxJobBytes)
		}
		return nil
	}
}

// fieldsOf returns a struct's fields by their JSON names.
func fieldsOf(value reflect.Value) map[string]reflect.Value {
	fields := map[string]reflect.Value{}
	for field, fieldValue := range value.Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		fields[key] = fieldValue
	}
	return fields
}

func list(fields map[string]reflect.Value) string {
	return strings.Join(slices.Sorted(maps.Keys(fields)), ", ")
}
