package api

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/keys"
	"github.com/ranq/ranq/internal/files/display"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

const defaultPlaces = 100

type resultQuery struct {
	Job    string       `query:"job" doc:"The job's id. A link to one job needs none"`
	Limit  integerQuery `query:"limit" doc:"The most places to return: 100 by default"`
	Images string       `query:"images" enum:"true,false" doc:"With false, an image that is a data URL is cut to data:, for a caller that has it already"`
}

// Result is a job's outcome as people are shown it.
type Result struct {
	Job         scheduler.Status `json:"job" doc:"The status, without its ranking"`
	Places      []Place          `json:"places" doc:"The best items, or their order so far"`
	Total       int              `json:"total" doc:"How many places there are, those beyond the limit included"`
	Judges      []JudgeReport    `json:"judges" doc:"Those who took part, the busiest first"`
	MayControl  bool             `json:"may_control" doc:"The caller may resume the job and make links to it"`
	MayDownload bool             `json:"may_download" doc:"The caller may read the job's ranking.csv"`
}

// Place is an item in a Result.
type Place struct {
	Rank      int          `json:"rank" doc:"1 is the best"`
	ID        string       `json:"id" doc:"The item's id, or for a link its alias"`
	Card      display.Card `json:"card" doc:"The item as judges see it"`
	Hidden    []HiddenCell `json:"hidden,omitempty" doc:"What judges do not see of it. A link does not get this"`
	Unsettled bool         `json:"unsettled,omitempty" doc:"The rank is only the best guess so far"`
	Tied      bool         `json:"tied,omitempty" doc:"It is equal to the item above"`
	Safe      bool         `json:"safe,omitempty" doc:"It is at least 90% sure to belong in the job's top"`
	BestRank  int          `json:"best_rank,omitempty" doc:"The better end of robust's 90% interval for the true rank"`
	WorstRank int          `json:"worst_rank,omitempty" doc:"The worse end of that interval"`
}

// HiddenCell is an item's value in a hidden column.
type HiddenCell struct {
	Name  string `json:"name" doc:"The column's name"`
	Value string `json:"value" doc:"The cell"`
}

func (s *server) addResultRoute() {
	add(s, route{
		pattern: "GET /v1/result", id: "getResult", summary: "Read a job's result as people are shown it, with how each judge did",
		authorize: s.mayReadResults,
	}, s.result)
}

// mayReadResults refuses the judges that are not shown results. Which job a caller may read is left to resultJob.
func (s *server) mayReadResults(ctx context.Context) error {
	if who := exchangeOf(ctx).caller; who.Role == keys.Judge && !who.ShowsResult && !s.JudgesSeeResults {
		return huma.Error403Forbidden("this token allows only judging")
	}
	return nil
}

// resultJob returns the job whose result is asked for, if the caller may read it now.
func (s *server) resultJob(ctx context.Context, id string) (jobstore.View, error) {
	who, absent := exchangeOf(ctx).caller, noJob(id)
	stored := ids.Owned(who.owner(), id)
	switch {
	case id == "" && who.Job == "":
		return jobstore.View{}, huma.Error400BadRequest("name the job, as in ?job=ID")
	case id == "":
		stored, absent = who.Job, huma.Error404NotFound("this link's job has been deleted, or has expired")
	case ids.CheckName("id", id) != nil:
		return jobstore.View{}, absent
	}
	view, err := s.store.View(ctx, stored)
	switch {
	case errors.Is(err, jobstore.ErrNotFound):
		return view, absent
	case err != nil:
		return view, err
	case who.owner() != "" && view.Owner != who.owner(), who.Job != "" && view.Submission != who.submission():
		return view, absent
	case who.Role == keys.Judge && who.mayUse(view.Oracle) != nil:
		return view, absent
	case who.Role == keys.Judge && view.State == jobstore.Running:
		return view, huma.Error409Conflict("the job is still running, and judges see its result once it has stopped")
	}
	return view, nil
}

func (s *server) result(ctx context.Context, query *resultQuery) (*reply[largeBody[Result]], error) {
	limit, err := strconv.Atoi(cmp.Or(string(query.Limit), strconv.Itoa(defaultPlaces)))
	if err != nil || limit < 1 {
		return nil, huma.Error400BadRequest(fmt.Sprintf("limit is %.40q; it must be a whole number above 0", query.Limit))
	}
	view, err := s.resultJob(ctx, query.Job)
	if err != nil {
		return nil, err
	}
	who, id := exchangeOf(ctx).caller, view.Job
	if who.owner() != "" {
		id = view.OwnID
	}
	status, err := s.results(ctx).InParts().Get(ctx, id)
	if err != nil {
		return nil, err
	}
	result := Result{Job: status, MayControl: who.Role == keys.Admin || who.Role == keys.Submit, MayDownload: who.Role != keys.Judge}
	if result.Total, err = s.countPlaces(ctx, view.Submission); errors.Is(err, jobstore.ErrNotFound) {
		return nil, noJob(id)
	} else if err != nil {
		return nil, err
	}
	result.Judges, err = s.judgeReports(ctx, view)
	showing := showing{limit: limit, cutImages: query.Images == "false", trueIDs: view.Settings.HideIDs && !who.isOutsider()}
	return replyWith(largeBody[Result]{func(w *jsonWriter) error { return showing.write(ctx, w, result) }}, err)
}

// countPlaces returns how many entries a job's status has, provisional ones included, and reads no item.
func (s *server) countPlaces(ctx context.Context, job ids.Submission) (count int, err error) {
	view, err := s.store.ViewRanked(ctx, job.Job)
	if err == nil && view.Submission != job {
		return 0, jobstore.ErrNotFound
	}
	for at, place := range view.Ranking {
		if at < view.Settled || view.State != jobstore.Running || place.Best > 0 {
			count++
		}
	}
	return count, err
}

// showing is how a caller gets a result's places.
type showing struct {
	limit     int
	cutImages bool
	// trueIDs says that the caller gets ids that judges do not.
	trueIDs bool
}

// write writes a result, with places that it reads part by part from the result's Job.
func (h showing) write(ctx context.Context, w *jsonWriter, result Result) error {
	w.text(`{"places":[`)
	written := 0
	for part, err := range result.Job.Parts(ctx) {
		if err := cmp.Or(err, w.err); err != nil {
			return err
		}
		entries := slices.Concat(part.Ranking, part.Provisional)
		for _, ranked := range entries[:min(h.limit-written, len(entries))] {
			place := placeOf(ranked, part.Columns, h.trueIDs)
			if h.cutImages && strings.HasPrefix(place.Card.Image, "data:") {
				place.Card.Image = "data:"
			}
			written = writeElements(w, written, place)
		}
		result.Job = part
		if written == h.limit && (!h.trueIDs || !quotesAlias(part)) {
			break
		}
	}
	if written < h.limit || result.Total < written { // The job may have moved on before its places were counted.
		result.Total = written
	}
	result.Job.Ranking, result.Job.Provisional, result.Job.Columns = []scheduler.Ranked{}, nil, nil
	others := struct {
		Result
		Places []Place `json:"places,omitempty"`
	}{Result: result}
	w.text("],")
	w.write(bytes.TrimPrefix(encode(w, others), []byte("{")))
	return nil
}

// quotesAlias reports a status whose sentences may name an item by an alias, which only the part with that item replaces.
func quotesAlias(status scheduler.Status) bool {
	const start = `"item-`
	return strings.Contains(status.Reason, start) ||
		slices.ContainsFunc(status.Warnings, func(warning scheduler.Warning) bool { return strings.Contains(warning.Message, start) })
}

// placeOf makes a ranking's entry ready to draw. idIsHidden says that its id is one that judges do not get.
func placeOf(ranked scheduler.Ranked, columns []scheduler.Column, idIsHidden bool) Place {
	place := Place{
		Rank: ranked.Rank, ID: ranked.ID, Card: display.CardOf(oracle.Item{ID: ranked.ID, Text: ranked.Text, Image: ranked.Image, Fields: ranked.Fields}),
		Unsettled: ranked.Unsettled, Tied: ranked.Tied, Safe: ranked.Safe, BestRank: ranked.BestRank, WorstRank: ranked.WorstRank,
	}
	if idIsHidden && columns == nil {
		place.Hidden = []HiddenCell{{"id", ranked.ID}}
	}
	for at, cell := range ranked.Cells {
		if columns[at].Hidden && strings.TrimSpace(cell) != "" {
			place.Hidden = append(place.Hidden, HiddenCell{columns[at].Name, cell})
		}
	}
	return place
}
