package specjson

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"

	"github.com/ranq/ranq/scheduler"
)

// tableRoom is what is left of the most that a table may have. Its text
// alone is no measure: an empty cell is 3 bytes of JSON and 16 of memory.
type tableRoom struct{ rows, columns, cells, bytes int }

// wholeTableRoom allows as many columns as a header that Submit takes can have.
var wholeTableRoom = tableRoom{rows: scheduler.MaxItems, columns: 256 << 10, cells: 20_000_000, bytes: scheduler.MaxJobBytes}

func decodeTable(decoder *json.Decoder, key string, room tableRoom) (*scheduler.Table, error) {
	if token, err := decoder.Token(); err != nil || token == nil {
		return nil, Explain(key, err)
	} else if token != json.Delim('{') {
		return nil, invalid("%s must be an object", key)
	}
	table, whole := new(scheduler.Table), room
	spend := func(cell string) error {
		room.cells, room.bytes = room.cells-1, room.bytes-len(cell)
		switch {
		case room.cells < 0:
			return tooLarge("%s has more than %d cells, which is the most", key, whole.cells)
		case room.bytes < 0:
			return tooLarge("the table's rows have more than %d bytes together, which is the most for a job", whole.bytes)
		}
		return nil
	}
	return table, decodeFields(decoder, key, reflect.ValueOf(table).Elem(), func(name string, _ reflect.Value) (err error) {
		if name == "columns" {
			table.Columns, err = decodeList(decoder, key+".columns", room.columns, func(scheduler.Column) error { return nil })
			return err
		}
		table.Rows, err = decodeEach(decoder, key+".rows", room.rows, func(at int) ([]string, error) {
			row, err := decodeList(decoder, fmt.Sprintf("%s.rows[%d]", key, at), room.columns, spend)
			return slices.Clone(row), err // Without the room that append left.
		})
		return err
	})
}
