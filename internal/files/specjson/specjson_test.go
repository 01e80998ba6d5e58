package specjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/ranq/ranq/scheduler"
)

func TestEveryFieldIsRead(t *testing.T) {
	want := scheduler.Spec{
		ID: "job", Criterion: "best", Oracle: "people", Top: 1, Algorithm: "robust", Parallel: -1, Budget: 9, BothOrders: true, Seed: 1<<62 + 1,
		Items:        []scheduler.Item{{ID: "x", Text: "é", Image: "data:,", Fields: map[string]string{"k": "v"}}, {ID: "y"}},
		Known:        []scheduler.Comparison{{Winner: "x", Loser: "y", Tie: true}},
		PriorAnswers: []scheduler.Comparison{{Winner: "y", Loser: "x", First: "x"}},
		Table:        &scheduler.Table{Columns: []scheduler.Column{{Name: "a", ID: true}, {Hidden: true}}, Rows: [][]string{{"x", ""}, {}}},
		Deadline:     time.Date(2030, 1, 31, 18, 0, 0, 0, time.UTC),
	}
	text, _ := json.Marshal(want)
	if got, err := Decode(strings.NewReader("\uFEFF " + string(text) + "\r\n")); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
	nulls := `{"id":null,"items":null,"known":null,"top":null,"deadline":null,"item_table":null}`
	if got, err := Decode(strings.NewReader(nulls)); err != nil || !reflect.DeepEqual(got, scheduler.Spec{}) {
		t.Errorf("nulls give %+v, %v", got, err)
	}
}

var faults = map[string]string{
	``:                                "must be a JSON object",
	`[]`:                              "must be a JSON object",
	`id,text`:                         "the spec is not valid JSON",
	`{"criteria":"x"}`:                `unknown field "criteria"; its fields are algorithm, both_orders,`,
	`{"top":1,"top":2}`:               `the field "top" twice`,
	`{"top":"3"}`:                     "top has a JSON string where a whole number belongs",
	`{"top":1.5}`:                     "top has a JSON number 1.5 where a whole number belongs",
	`{"deadline":"tomorrow"}`:         "deadline must be a time",
	`{"items":{}}`:                    "items must be a list",
	`{"items":["x"]}`:                 "items[0] has a JSON string where an object belongs",
	`{"items":[{"id":"x"},{"id":2}]}`: "id in items[1] has a JSON number where a string belongs",
	`{"items":[{"id":"x","txt":""}]}`: `items[0] has the unknown field "txt"; its fields are fields, hint, id, image, text`,
	`{"known":[{"winner":"x","looser":"y"}]}`: `known[0] has the unknown field "looser"`,
	`{"items":[{"id":"x"} {"id":"y"}]}`:       "items[1] is not valid JSON",
	`{"items":[{"id":"x"},{"id"`:              "ends too early, in items[1]",
	`{"items":[]`:                             "ends too early",
	`{"item_table":[]}`:                       "item_table must be an object",
	`{"item_table":{"row":[]}}`:               `item_table has the unknown field "row"; its fields are columns, rows`,
	`{"item_table":{"rows":[[],["",1]]}}`:     "item_table.rows[1][1] has a JSON number where a string belongs",
	`{"items":[]}{}`:                          "followed by more text",
}

func TestAFaultIsNamedByItsPlace(t *testing.T) {
	for text, words := range faults {
		if _, err := Decode(strings.NewReader(text)); !errors.Is(err, scheduler.ErrInvalid) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s gives %v; want %q", text, err, words)
		}
	}
}

func TestTheReadersErrorIsKept(t *testing.T) {
	const text = `{"top":1,"deadline":"2030-01-31T18:00:00Z","items":[{"id":"x"},{"id":"y"}],"item_table":{"rows":[["x"]]}} `
	for length := range len(text) + 1 {
		if _, err := Decode(io.MultiReader(strings.NewReader(text[:length]), iotest.ErrReader(io.ErrClosedPipe))); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("after %q: %v", text[:length], err)
		}
	}
}

func TestReadingStopsAtALimit(t *testing.T) {
	decoder := json.NewDecoder(strings.NewReader(`[{},{},{},` + "what is not read"))
	if _, err := decodeList(decoder, "items", 2, itemBudget()); !errors.Is(err, scheduler.ErrTooLarge) {
		t.Errorf("three of two entries give %v", err)
	}
	spend, mebibyte := itemBudget(), scheduler.Item{Text: strings.Repeat("t", 1<<20)}
	for count := 1; count <= scheduler.MaxJobBytes>>20+1; count++ {
		if err := spend(mebibyte); errors.Is(err, scheduler.ErrTooLarge) != (count<<20 > scheduler.MaxJobBytes) {
			t.Fatalf("%d MiB give %v", count, err)
		}
	}
}

func TestATableIsReadOnlyAsFarAsItsRoom(t *testing.T) {
	room := tableRoom{rows: 3, columns: 2, cells: 4, bytes: 5}
	const fits = `{"columns":[{},{}],"rows":[["abc","de"],["",""],[]]}`
	if _, err := decodeTable(json.NewDecoder(strings.NewReader(fits)), "t", room); err != nil {
		t.Error(err)
	}
	for start, words := range map[string]string{
		`{"rows":[[],[],[],`:            "t.rows has more than 3 entries",
		`{"columns":[{},{},`:            "t.columns has more than 2 entries",
		`{"rows":[["","",`:              "t.rows[0] has more than 2 entries",
		`{"rows":[["",""],["",""],["",`: "more than 4 cells",
		`{"rows":[["abc"],["def",`:      "more than 5 bytes",
	} {
		_, err := decodeTable(json.NewDecoder(strings.NewReader(start+"what is not read")), "t", room)
		if !errors.Is(err, scheduler.ErrTooLarge) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s gives %v; want %q", start, err, words)
		}
	}
}

// What Decode takes, encoding/json reads alike.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(`{"id":"j","items":[{"id":"x","fields":{"a":"b"}}],"known":[{"winner":"x","loser":"y"}],"seed":3}`))
	for text := range faults {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		got, err := Decode(bytes.NewReader(text))
		if err != nil {
			if !errors.Is(err, scheduler.ErrInvalid) {
				t.Fatal(err)
			}
			return
		}
		var want scheduler.Spec
		err = json.Unmarshal(bytes.TrimPrefix(text, []byte("\uFEFF")), &want)
		gotText, _ := json.Marshal(got)
		if wantText, _ := json.Marshal(want); err != nil || !bytes.Equal(gotText, wantText) {
			t.Fatalf("got %s; want %s, %v", gotText, wantText, err)
		}
	})
}

func TestDetectTellsASpecFromItems(t *testing.T) {
	for text, want := range map[string]bool{
		`{"id":"j","items":[{"id":"x"}]}`: true,
		"\uFEFF\n" + `{"items":[{"id":`:   true,
		`{"criterion":"best","itmes":[]}`: true,
		`{"criterion":"best" "items":[]}`: true,
		``:                                false,
		"items\nfig":                      false,
		`[{"id":"x"}]`:                    false,
		`{"id":"x","text":"y"}`:           false,
		`{"id":"x","budget":3}` + "\n" + `{"id":"y","budget":4}`: false,
		`{"id":"x","items":3}` + "\n" + `{"id":"y","items":4}`:   false,
		`{"id":"j","criterion":"best","ranking":[{"id":"x"}]}`:   false,
	} {
		if got := Detect(strings.NewReader(text)); got != want {
			t.Errorf("%s gives %t", text, got)
		}
	}
}
