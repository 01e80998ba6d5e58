package output

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/internal/files/input"
	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

var allFormats = []Format{Table, Marked, JSON, JSONL, CSV, Markdown, XLSX}

var awkwardIDs = []string{
	"a", "b", "tie", "id", "rank", "rank,id", "rank  id", "winner", "Paris, France", "x;y", "x\ty", "two\nlines", `two\nlines`, `"two\nlines"`, "cr\r\nlf",
	"a  b", `"a  b"`, `"open`, "\x1b[31mred", "\u202eevil", "nul\x00", "=1+1", "'=1+1", "-5", "@x", "a > b", `{"id":"a"}`, "[1]", "```", "sep=;",
	"1", "1.0", "1?", "%PDF-1", escape.UnsettledLine, escape.TiedLine, "# tier 1 of 2", "a|b", `a\|b`, "<br>", "- x",
}

type reader func(string, input.Options) ([]input.Comparison, error)

// checkReadBack reads a result under its own extension, and under none.
func checkReadBack(t *testing.T, format Format, result string, read reader, want []input.Comparison) {
	t.Helper()
	if format != XLSX && strings.ContainsFunc(result, escape.Unsafe) {
		t.Errorf("%s is not safe for a terminal: %q", format, result)
	}
	folder := t.TempDir()
	for _, name := range []string{"result", "result." + string(format)} {
		path := filepath.Join(folder, name)
		if err := os.WriteFile(path, []byte(result), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := read(path, input.Options{})
		for at, c := range got {
			got[at] = input.Comparison{Winner: c.Winner, Loser: c.Loser, Tie: c.Tie} // Not every format keeps the judge.
		}
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("%s gives %v, %v; want %v from %.2000q", name, got, err, want, result)
		}
	}
}

func checkRanking(t *testing.T, list *input.List, status scheduler.Status) {
	t.Helper()
	var want []input.Comparison
	for at, entry := range status.Ranking[1:] {
		if last := len(list.Items) - 1; !entry.Unsettled {
			want = append(want, input.Comparison{Winner: last - at, Loser: last - at - 1})
		}
	}
	for _, format := range allFormats {
		for _, columns := range []*input.List{list, nil} {
			checkReadBack(t, format, written(t, format, status, columns), list.ReadKnownOrder, want)
		}
	}
}

func checkAnswers(t *testing.T, list *input.List) {
	t.Helper()
	x, y := list.Items[0].ID, list.Items[1].ID
	answers := []scheduler.Answer{
		{A: x, B: y, Error: "no  idea\n\x1b"},
		{A: x, B: y, Winner: oracle.A, Retracted: true},
		{A: x, B: y, Winner: oracle.B, Judge: "=judge", Reason: "it is,\n\"better\""},
		{A: y, B: x, Winner: oracle.B},
		{A: y, B: x, Winner: oracle.Tie},
		{A: x, B: y, List: &scheduler.List{Shown: []string{x, y}}, Error: "too long"},
		{A: x, B: y, List: &scheduler.List{Shown: []string{x, y}, Order: []string{y, x}}},
	}
	want := []input.Comparison{{Winner: 1, Loser: 0}, {Winner: 0, Loser: 1}, {Winner: 1, Loser: 0, Tie: true}, {Winner: 1, Loser: 0}}
	for _, format := range allFormats {
		var out bytes.Buffer
		if err := WriteAnswers(&out, format, answers); err != nil {
			t.Fatal(err)
		}
		checkReadBack(t, format, out.String(), list.ReadKnown, want)
	}
}

func jsonOf[T any](t *testing.T, value T) string {
	t.Helper()
	data, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestEveryResultIsAKnownOrder(t *testing.T) {
	var objects []map[string]string
	for _, id := range awkwardIDs {
		objects = append(objects, map[string]string{"id": id, "text": "about " + id})
	}
	for name, c := range map[string]struct {
		items   string
		options input.Options
	}{
		"awkward ids":       {items: jsonOf(t, objects)},
		"a plain list":      {items: "Paris, France\nRome, Italy\nOslo, Norway\nBern, Switzerland"},
		"ranq's own names":  {items: "id,rank,unsettled,score\nx,2,true,1\ny,3,true,1\nz,1,true,1"},
		"rank as the id":    {"rank,id\n1,3\n2,1\n3,2", input.Options{IDColumn: "rank"}},
		"earlier ids":       {items: "id,text,original_id\n1,a,3\n2,b,1\n3,c,2"},
		"earlier ranks":     {"rank,original_rank\n1,3\n2,1\n3,2", input.Options{IDColumn: "rank"}},
		"another id column": {"sku,id\nx,y\ny,z\nz,x", input.Options{IDColumn: "sku"}},
		"shared names":      {items: "name,town\nBo,Oslo\nBo,Bern\nAda,Rome"},
		"rows of matches":   {"id,winner,loser\nx,a,b\ny,a,c\nz,b,c", input.Options{IDColumn: "id"}},
	} {
		t.Run(name, func(t *testing.T) {
			list := mustLoad(t, c.items, c.options)
			all := len(list.Items)
			for _, settled := range []int{0, 2, all} {
				checkRanking(t, list, reversed(list, settled))
			}
			top := withScores(reversed(list, all))
			top.Ranking = top.Ranking[:2]
			checkRanking(t, list, top)
		})
	}
}

func TestTheItemsOwnFileIsAnOrderThoughItsIDsAreUnderRank(t *testing.T) {
	list := mustLoad(t, "rank,id,name\n1,3,a\n2,1,b\n3,2,c", input.Options{IDColumn: "rank"})
	want := []input.Comparison{{Winner: 1, Loser: 0}, {Winner: 0, Loser: 2}}
	checkReadBack(t, CSV, "rank,id,name\n2,1,b\n1,3,a\n3,2,c\n", list.ReadKnownOrder, want)
}

// The journal knows an item by its contents, so ranking a result again must cost nothing.
func TestAResultHoldsTheSameItems(t *testing.T) {
	whole := []Format{JSON, JSONL, CSV, Markdown, XLSX}
	for name, c := range map[string]struct {
		items   string
		options input.Options
		formats []Format
	}{
		"a plain list":      {items: `["Paris, France", "two\nlines", "a  b", "\"C:\\temp\"x", "\u001b[0m"]`, formats: []Format{Table, Lines, JSON, JSONL}},
		"texts":             {items: "id,text,n\nx,\" One \",1\ny,=2,\nz,Three,3", formats: whole},
		"fields":            {items: "ID,Name,Score\nx,K2,1\ny,Fuji,2\nz,Etna,3", formats: whole},
		"a judged column":   {"name,score\nK2,1\nFuji,2\nEtna,3", input.Options{HiddenColumn: "score"}, whole},
		"a key":             {items: "ticket_id,title\n1,Crash\n2,Hang\n3,Leak", formats: whole},
		"shared names":      {items: "name,town\nBo,Oslo\nBo,Bern\nAda,Rome", formats: whole},
		"ranq's own names":  {items: "id,rank,score\nx,2,1\ny,3,1\nz,1,1", formats: whole},
		"earlier ids":       {items: "id,name,original_id\n1,K2,3\n2,Fuji,1\n3,Etna,2", formats: whole},
		"an earlier result": {items: "rank,id,text\n1,x,One\n2,y,Two\n3,z,Three", formats: []Format{JSONL, CSV}},
		"named columns":     {"sku,id,body\nx,1,One\ny,2,Two\nz,3,Three", input.Options{IDColumn: "sku", TextColumn: "body"}, whole},
	} {
		list := mustLoad(t, c.items, c.options)
		for _, format := range c.formats {
			t.Run(name+" as "+string(format), func(t *testing.T) {
				for _, status := range []scheduler.Status{reversed(list, len(list.Items)), reversed(list, 1), withScores(reversed(list, len(list.Items)))} {
					result := written(t, format, status, list)
					again := mustLoad(t, result, c.options).Items
					if slices.Reverse(again); !reflect.DeepEqual(again, list.Items) {
						t.Errorf("the items are\n%+v, want\n%+v from\n%s", again, list.Items, result)
					}
				}
			})
		}
	}
}

func TestAnswersWithoutAVerdict(t *testing.T) {
	list := mustLoad(t, "x\ny", input.Options{})
	for _, answers := range [][]scheduler.Answer{nil, {{A: "x", B: "y", Error: "busy"}}} {
		for _, format := range []Format{Table, JSON, CSV} {
			var out bytes.Buffer
			if err := WriteAnswers(&out, format, answers); err != nil {
				t.Fatal(err)
			}
			checkReadBack(t, format, out.String(), list.ReadKnown, nil)
		}
	}
}

func FuzzRoundTrip(f *testing.F) {
	for at, id := range awkwardIDs {
		f.Add(id, awkwardIDs[(at+1)%len(awkwardIDs)], awkwardIDs[(at+3)%len(awkwardIDs)])
	}
	f.Fuzz(func(t *testing.T, x, y, header string) {
		list, err := load(t, jsonOf(t, []map[string]string{{header: y, "id": x}, {header: x, "id": y}}), input.Options{IDColumn: "id"})
		if err != nil || len(list.Items) < 2 {
			t.Skip("these are not two items")
		}
		if table.Fold(table.Trim(header)) == "id" {
			t.Skip("a table with two columns of ids is refused, and says so")
		}
		checkRanking(t, list, reversed(list, 2))
		checkAnswers(t, list)
	})
}
