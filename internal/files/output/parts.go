package output

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/scheduler"
)

// WriteCSVInParts writes what Write would, and holds one part of the ranking at a time.
// It goes through the parts twice, since the header depends on every entry.
func WriteCSVInParts(ctx context.Context, w io.Writer, status scheduler.Status) error {
	sample, err := sampleEntry(ctx, status)
	if err != nil {
		return err
	}
	// With the sample as its last entry, each part has the columns of the whole.
	gridOfPart := func(part scheduler.Status) grid {
		part.Ranking = append(slices.Clip(part.Ranking), sample)
		return newRanking(Result{Job: Job{Status: part}}).grid()
	}
	var readErr error
	whole := gridOfPart(status)
	whole.rows = func(yield func([]table.Cell) bool) {
		var part scheduler.Status
		for part, readErr = range status.Parts(ctx) {
			left := len(part.Ranking)
			for row := range gridOfPart(part).rows {
				if left == 0 {
					break
				}
				if !yield(row) {
					return
				}
				left--
			}
		}
	}
	err = buffered(w, func(out *bufio.Writer) error { return whole.writeCSV(out) })
	return cmp.Or(err, readErr)
}

// sampleEntry returns an entry that has whatever, in any of a ranking's entries, calls for a column.
func sampleEntry(ctx context.Context, status scheduler.Status) (scheduler.Ranked, error) {
	sample := scheduler.Ranked{Fields: map[string]string{}}
	for part, err := range status.Parts(ctx) {
		if err != nil {
			return sample, err
		}
		for _, e := range part.Ranking {
			for name := range e.Fields {
				sample.Fields[name] = ""
			}
			if isLink(e.Image) {
				sample.Image = e.Image
			}
			sample.Score, sample.BestRank = cmp.Or(sample.Score, e.Score), max(sample.BestRank, e.BestRank)
			sample.Safe, sample.Tied, sample.Unsettled = sample.Safe || e.Safe, sample.Tied || e.Tied, sample.Unsettled || e.Unsettled
		}
	}
	return sample, nil
}
