package api_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

// largeSpec has a ranking of several parts. Only its worst item has the field "rare".
func largeSpec() scheduler.Spec {
	items := testkit.Items(24, 1)
	for _, item := range items {
		item.Fields["padding"] = strings.Repeat("x", 200<<10) + "<"
		if item.ID == "i23" {
			item.Fields["rare"] = "yes"
		}
	}
	// Questions this large are slow, so only the worst item needs any.
	var known []scheduler.Comparison
	for rank := range 22 {
		known = append(known, scheduler.Comparison{Winner: fmt.Sprint("i", rank), Loser: fmt.Sprint("i", rank+1)})
	}
	return scheduler.Spec{Items: items, Known: known}
}

// checkWhole checks that a status in JSON is the one that the Go client reads, which takes several parts.
func (s site) checkWhole(id, text string) (want scheduler.Status) {
	s.t.Helper()
	want, err := s.Client.Get(s.t.Context(), id)
	testkit.Must(s.t, err)
	first, err := s.Client.InParts().Get(s.t.Context(), id)
	testkit.Must(s.t, err)
	if some, all := len(first.Ranking)+len(first.Provisional), len(want.Ranking)+len(want.Provisional); some == 0 || some > all/2 {
		s.t.Errorf("the first part has %d entries of %d", some, all)
	}
	var got, wantAsJSON scheduler.Status
	wantText, _ := json.Marshal(want)
	testkit.Must(s.t, json.Unmarshal(wantText, &wantAsJSON))
	testkit.Must(s.t, json.Unmarshal([]byte(text), &got))
	got.Warnings, wantAsJSON.Warnings = nil, nil // The sweeper may have missed the judge in between.
	if !reflect.DeepEqual(got, wantAsJSON) {
		s.t.Errorf("the status in parts differs from the whole: it has %d ranked and %d provisional", len(got.Ranking), len(got.Provisional))
	}
	return want
}

func TestALargeRankingIsSentInPartsAsIfWhole(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	s.Judge("default", testkit.Truthful)
	plain, tabled := largeSpec(), largeSpec()
	tabled.Table = &scheduler.Table{Columns: []scheduler.Column{{Name: "name", ID: true, Hidden: true}, {Name: "note"}}}
	for i, item := range tabled.Items {
		tabled.Table.Rows = append(tabled.Table.Rows, []string{item.ID, fmt.Sprint("row ", i)})
	}
	for _, spec := range []scheduler.Spec{plain, tabled} {
		id := s.Submit(spec)
		s.Finish(id, len(spec.Items))
		want := s.checkWhole(id, s.expect("GET /v1/jobs/"+id, "", http.StatusOK, "").body)
		s.checkWhole(id, strings.TrimPrefix(s.expect("GET /v1/jobs/"+id+"/events", "", http.StatusOK, "").body, "event: status\ndata: "))
		var table strings.Builder
		testkit.Must(t, output.Write(&table, output.CSV, want, nil))
		if got := s.expect("GET /v1/jobs/"+id+"/ranking.csv", "", http.StatusOK, "").body; got != table.String() {
			t.Errorf("the CSV starts %.100q and has %d bytes; want %.100q and %d", got, len(got), table.String(), table.Len())
		}
	}

	plain.Algorithm, plain.Oracle = string(algo.Robust), "absent"
	id := s.Submit(plain)
	s.Await(id, "a provisional order", func(status scheduler.Status) bool { return len(status.Provisional) > 0 })
	s.checkWhole(id, s.expect("GET /v1/jobs/"+id, "", http.StatusOK, "").body)
	s.expect("GET /v1/result?limit=1&job="+id, "", http.StatusOK, `"total":24`)
}
