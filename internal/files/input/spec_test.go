package input

import (
	"fmt"
	"strings"
	"testing"
)

func TestThePhotosFileNamesAreHiddenWithTheRest(t *testing.T) {
	const file = "id,pitch,photo\na,x,https://example.org/first.png\nb,y,https://example.org/second.png\n"
	for _, test := range []struct {
		options Options
		hidden  bool
	}{{Options{}, false}, {Options{HideIDs: true}, true}, {Options{Show: []string{"pitch"}}, true}, {Options{Show: []string{"pitch", "photo"}}, false}} {
		test.options.ImageColumn = "photo"
		list, _ := readItems(t, "a.csv", file, test.options)
		if column := list.Table().Columns[2]; column.Hidden != test.hidden || list.Items[0].Image == "" {
			t.Errorf("with %+v the column is %+v, and the item %+v", test.options, column, list.Items[0])
		}
	}
}

func TestAHugeTableOfEmptyCellsIsNotKept(t *testing.T) {
	var file strings.Builder
	for row := range 7000 {
		fmt.Fprintf(&file, `{"id":"%d","text":"x","column %d":"y"}`+"\n", row, row%900)
	}
	if list, _ := readItems(t, "a.jsonl", file.String(), Options{}); len(list.Items) != 7000 || list.Table() != nil {
		t.Errorf("%d items in %d columns keep their table", len(list.Items), len(list.Columns))
	}
}
