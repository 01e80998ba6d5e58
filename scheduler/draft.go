package scheduler

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/core/jobstate"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/webhook"
	"github.com/ranq/ranq/internal/wire/ids"
)

// draft checks a spec, and puts it in its stored form.
func (s Spec) draft() (jobstore.Draft, error) {
	draft := jobstore.Draft{
		Job: cmp.Or(s.ID, ids.Random(16)), Oracle: cmp.Or(s.Oracle, DefaultOracle), Deadline: s.Deadline, Webhook: s.Webhook,
		Limits: jobstore.Limits{Budget: s.Budget, MaxCost: s.MaxCost, MaxTokens: s.MaxTokens},
		Settings: jobstore.Settings{
			Criterion: s.Criterion, Items: len(s.Items), Top: s.Top, Algorithm: cmp.Or(s.Algorithm, string(algo.Auto)),
			Parallel: cmp.Or(s.Parallel, DefaultParallel), BothOrders: s.BothOrders, Seed: s.Seed, Metadata: s.Metadata,
			HideIDs: s.hidesIDs(),
		},
	}
	if err := cmp.Or(ids.CheckName("id", draft.Job), ids.CheckName("oracle", draft.Oracle)); err != nil {
		return draft, errorOf(ErrInvalid, "%v", err)
	}
	if err := cmp.Or(s.checkNumbers(draft.Settings), s.checkMetadata(), s.checkWebhook()); err != nil {
		return draft, err
	}
	indexes, err := s.indexItems()
	if err != nil {
		return draft, err
	}
	if draft.Items, err = s.encodeItems(); err != nil {
		return draft, err
	}
	if draft.Settings.Columns, err = s.storedColumns(); err != nil {
		return draft, err
	}
	if draft.Rows, err = s.encodeRows(draft.Settings); err != nil {
		return draft, err
	}
	if draft.Known, err = s.resolve(indexes); err != nil {
		return draft, err
	}
	if s.ListSize > 2 {
		draft.Settings.ListSize, draft.Known.Sizes = s.ListSize, s.sizesIfTight(draft.Items)
	}
	// The digest is of what was asked for, so it comes before "auto" is resolved.
	draft.Digest = digest(draft)
	return draft, s.chooseAlgorithm(&draft)
}

func (s Spec) checkNumbers(settings jobstore.Settings) error {
	switch {
	case len(s.Items) == 0:
		return errorOf(ErrInvalid, "items is empty: there is nothing to rank")
	case len(s.Items) > MaxItems:
		return errorOf(ErrTooLarge, "there are %d items; the most is %d", len(s.Items), MaxItems)
	case len(s.Criterion) > MaxCriterionBytes:
		return errorOf(ErrTooLarge, "the criterion has %d bytes; the most is %d", len(s.Criterion), MaxCriterionBytes)
	case s.Top < 0:
		return errorOf(ErrInvalid, "top is %d; it must be 1 or more, or 0 for all items", s.Top)
	case s.Parallel < -1:
		return errorOf(ErrInvalid, "parallel is %d; it must be 1 or more, or -1 for no limit", s.Parallel)
	case s.Budget < 0:
		return errorOf(ErrInvalid, "budget is %d; it must be 1 or more, or 0 for none", s.Budget)
	case s.ListSize != 0 && (s.ListSize < 2 || s.ListSize > MaxListSize):
		return errorOf(ErrInvalid, "list_size is %d; it must be from 2 to %d", s.ListSize, MaxListSize)
	case !(s.MaxCost >= 0 && s.MaxCost <= jobstore.MaxUsage):
		return errorOf(ErrInvalid, "max_cost is %g; it must be above 0, or 0 for none", s.MaxCost)
	case s.MaxTokens < 0:
		return errorOf(ErrInvalid, "max_tokens is %d; it must be 1 or more, or 0 for none", s.MaxTokens)
	case s.Deadline.Year() > 9999:
		return errorOf(ErrInvalid, "the deadline is after the year 9999")
	case !slices.Contains(algo.Algorithms(), algo.Algorithm(settings.Algorithm)):
		return errorOf(ErrInvalid, "there is no algorithm %.40q; choose from %v", s.Algorithm, algo.Algorithms())
	}
	return nil
}

func (s Spec) checkMetadata() error {
	size := 0
	for key, value := range s.Metadata {
		if key == "" {
			return errorOf(ErrInvalid, "metadata has an empty key")
		}
		size += len(key) + len(value)
	}
	if size > MaxMetadataBytes {
		return errorOf(ErrTooLarge, "metadata has %d bytes; the most is %d", size, MaxMetadataBytes)
	}
	return nil
}

func (s Spec) checkWebhook() error {
	if _, err := webhook.ParseURL(s.Webhook); err != nil && s.Webhook != "" {
		return errorOf(ErrInvalid, "%v", err)
	}
	return nil
}

func (s Spec) indexItems() (map[string]int, error) {
	indexes := make(map[string]int, len(s.Items))
	for i, item := range s.Items {
		if item.ID == "" {
			return nil, errorOf(ErrInvalid, "items[%d] has no id", i)
		}
		if !utf8.ValidString(item.ID) {
			return nil, errorOf(ErrInvalid, "items[%d] has the id %.80q, which is not UTF-8", i, item.ID)
		}
		if first, taken := indexes[item.ID]; taken {
			return nil, errorOf(ErrInvalid, "items[%d] has the duplicate id %.80q of items[%d]", i, item.ID, first)
		}
		indexes[item.ID] = i
	}
	return indexes, nil
}

func (s Spec) encodeItems() ([][]byte, error) {
	encoded := make([][]byte, len(s.Items))
	total, largest, second := 0, 0, -1
	items := s.Items
	if s.hidesIDs() {
		items = jobstore.Aliased(items)
	}
	for i, item := range items {
		if size := itemSize(s.Items[i]); size > MaxItemBytes {
			return nil, errorOf(ErrTooLarge, "items[%d] (%.80q) has %d bytes; the most is %d", i, s.Items[i].ID, size, MaxItemBytes)
		}
		if item.Text == "" && item.Image == "" && len(item.Fields) == 0 {
			item.Text = item.ID
		}
		item.Hint = nil // Hints are stored apart, so that no judge sees one.
		encoded[i] = compactJSON(item)
		total += len(encoded[i])
		if total > MaxJobBytes {
			return nil, errorOf(ErrTooLarge, "the items have more than %d bytes together, which is the most for a job", MaxJobBytes)
		}
		if i > 0 && len(encoded[i]) > len(encoded[largest]) {
			largest, second = i, largest
		} else if i > 0 && (second < 0 || len(encoded[i]) > len(encoded[second])) {
			second = i
		}
	}
	if second >= 0 {
		criterion, _ := json.Marshal(s.Criterion)
		if size := len(criterion) + len(encoded[largest]) + len(encoded[second]); size > MaxQuestionBytes {
			return nil, errorOf(ErrTooLarge, "a question about %.80q and %.80q would have %d bytes as JSON; the most is %d",
				s.Items[largest].ID, s.Items[second].ID, size, MaxQuestionBytes)
		}
	}
	return encoded, nil
}

// sizesIfTight returns the items' sizes, if a list of the largest may not fit a message.
func (s Spec) sizesIfTight(items [][]byte) []int {
	sizes := make([]int, len(items))
	for i, item := range items {
		sizes[i] = len(item)
	}
	if slices.Max(sizes)*s.ListSize <= jobstate.ItemsRoom(s.Criterion) {
		return nil
	}
	return sizes
}

// itemSize counts a plain line, which is its own id, once.
func itemSize(item Item) int {
	size := len(item.Text) + len(item.Image)
	if item.ID != item.Text {
		size += len(item.ID)
	}
	for key, value := range item.Fields {
		size += len(key) + len(value)
	}
	return size
}

// compactJSON leaves <, > and & as they are: escaping would make markup six times as long.
func compactJSON[T Item | jobstore.Row](value T) []byte {
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // Strings cannot fail.
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
}

// digest is stored, so it must give the same text for the same spec in every release.
func digest(draft jobstore.Draft) string {
	hash, settings := sha256.New(), draft.Settings
	_, _ = fmt.Fprintf(hash, "%x %s %d %s %d %d %t %d %d\n", settings.Criterion, draft.Oracle, settings.Top,
		settings.Algorithm, settings.Parallel, draft.Budget, settings.BothOrders, settings.Seed, draft.Deadline.UnixMilli())
	for _, item := range draft.Items {
		hash.Write(item)
	}
	var text []byte
	for _, comparisons := range [][]jobstore.Comparison{draft.Known.Known, draft.Known.Prior} {
		hash.Write([]byte{'\n'})
		for _, comparison := range comparisons {
			text = text[:0]
			for _, number := range comparison {
				text = append(strconv.AppendInt(text, int64(number), 10), ' ')
			}
			hash.Write(text)
		}
	}
	// What the first release lacks is added only where it is used.
	known := draft.Known
	if settings.ListSize > 0 || draft.Capped() || len(known.Lists)+len(known.Judges)+len(known.Hints) > 0 {
		_, _ = fmt.Fprintf(hash, "\n%d %g %d ", settings.ListSize, draft.MaxCost, draft.MaxTokens)
		_ = json.NewEncoder(hash).Encode(jobstore.Known{Lists: known.Lists, Judges: known.Judges, Hints: known.Hints}) // The hints are finite.
	}
	if draft.Webhook != "" || len(settings.Metadata) > 0 {
		_, _ = fmt.Fprintf(hash, "\n%q", draft.Webhook)
		for _, key := range slices.Sorted(maps.Keys(settings.Metadata)) {
			_, _ = fmt.Fprintf(hash, " %x=%x", key, settings.Metadata[key])
		}
	}
	// A table changes no question. Leaving it out keeps a file's digest as the first release made it; but only it has the hidden ids.
	if settings.HideIDs {
		_ = json.NewEncoder(hash).Encode(settings.Columns) // Strings cannot fail.
		for _, row := range draft.Rows {
			hash.Write(row)
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

func (s Spec) chooseAlgorithm(draft *jobstore.Draft) error {
	problem, _ := jobstate.Problem(draft.Settings, draft.Known, draft.Budget)
	chosen, err := algo.Choose(problem)
	if cycle, ok := errors.AsType[*algo.CycleError](err); ok {
		names := make([]string, len(cycle.Items))
		for i, item := range cycle.Items {
			names[i] = fmt.Sprintf("%.80q", s.Items[item].ID)
		}
		return errorOf(ErrInvalid, "the known comparisons have a cycle, which %s cannot order: %s; "+
			"remove one of them, or use the algorithm robust, which weighs contradictions", problem.Algorithm, cycleText(names))
	} else if err != nil {
		return errorOf(ErrInvalid, "%v", err)
	}
	if problem.Algorithm == algo.Auto && chosen == algo.Robust {
		draft.Settings.Notice = "the known comparisons contradict each other, so the algorithm robust weighs them as evidence"
	}
	draft.Settings.Algorithm, draft.Settings.Checked = string(chosen), problem.Algorithm == algo.Auto && chosen == algo.Balanced
	return nil
}
