// Package display decides what a person is shown of an item, on every page and at the terminal.
package display

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/ranq/ranq/oracle"
)

// Item is what there is to show of an item, with nothing in it twice.
type Item struct {
	// Text is empty if the fields say it all. It is the item's id only if there is nothing else.
	Text   string
	Image  string
	Fields []Field
}

// Field is one of the user's columns.
type Field struct{ Name, Value string }

// titleNames are the columns that name a row, best first.
var titleNames = []string{"title", "name", "label"}

// Of returns what to show. A table's reader writes a row's fields into its text, as "name: value"
// lines, for a model to read. Such a text is taken apart again, which keeps the columns' order.
func Of(item oracle.Item) Item {
	shown := Item{Text: tidy(item.Text), Image: item.Image}
	rest := map[string]string{}
	for name, value := range item.Fields {
		if value != item.Image && tidy(value) != "" {
			rest[name] = tidy(value)
		}
	}
	inText, whole := takeFieldsIn(shown.Text, rest)
	if whole {
		shown.Text, shown.Fields = "", inText
	}
	for _, name := range slices.Sorted(maps.Keys(rest)) {
		if rest[name] != shown.Text {
			shown.Fields = append(shown.Fields, Field{name, rest[name]})
		}
	}
	if at := titleAmong(shown.Fields); shown.Text == "" && at >= 0 {
		shown.Text = shown.Fields[at].Value
		shown.Fields = slices.Delete(shown.Fields, at, at+1)
	}
	if shown.Text == "" && shown.Image == "" && len(shown.Fields) == 0 {
		shown.Text = item.ID
	}
	return shown
}

func tidy(text string) string {
	return strings.TrimLeft(strings.TrimRight(strings.ReplaceAll(text, "\r\n", "\n"), " \t\r\n"), "\n")
}

// takeFieldsIn removes the fields that a text spells out as whole lines, and
// returns them in its order. It also reports whether the text has nothing else.
func takeFieldsIn(text string, fields map[string]string) (found []Field, whole bool) {
	whole = true
	for text != "" {
		field, rest, ok := cutField(text, fields)
		if ok {
			found = append(found, field)
			delete(fields, field.Name)
		} else {
			whole = false
			_, rest, _ = strings.Cut(text, "\n")
		}
		text = rest
	}
	return found, whole
}

// cutField finds the field with which a text begins. Its name may hold a colon or a line break.
func cutField(text string, fields map[string]string) (field Field, rest string, ok bool) {
	const separator, longestName = ": ", 400
	start := text[:min(len(text), longestName)]
	for end := 0; len(fields) > 0; end += len(separator) {
		next := strings.Index(start[end:], separator)
		if next < 0 {
			break
		}
		end += next
		value, named := fields[text[:end]]
		if rest, matches := strings.CutPrefix(text[end+len(separator):], value); named && matches && (rest == "" || rest[0] == '\n') {
			return Field{text[:end], value}, strings.TrimPrefix(rest, "\n"), true
		}
	}
	return Field{}, "", false
}

func titleAmong(fields []Field) int {
	for _, name := range titleNames {
		if at := slices.IndexFunc(fields, func(field Field) bool { return strings.EqualFold(field.Name, name) }); at >= 0 {
			return at
		}
	}
	return -1
}

// Label names the item in one short line.
func (i Item) Label() string {
	const most = 200
	text := i.Text
	if text == "" {
		var values []string
		for _, field := range i.Fields {
			values = append(values, field.Value)
		}
		text = cmp.Or(strings.Join(values, " · "), "an image")
	}
	start := []rune(text[:min(len(text), 8*most)])
	label := []rune(strings.Join(strings.Fields(string(start)), " "))
	if len(label) > most {
		return string(label[:most-1]) + "…"
	}
	return string(label)
}
