package jobstore

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

// FuzzEvent holds that a log entry is refused with a known error, or names only the job's items and survives being stored again.
func FuzzEvent(f *testing.F) {
	for _, seed := range []string{
		`1 5 {"asked":["0-1-0","2-3-1"],"round":1}`, `1 5 {"q":"0-1-0","winner":"a","usage":{"cost":0.5}}`, `3 5 {}`,
		`2 5 {"asked":["0-1-0"],"lists":[[0,1,2]]}`, `2 5 {"q":"0-1-0","order":[2,0]}`, `2 5 {"q":"0-1-0","error":"x","refused":true,"retracted":["0-1-0"]}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, entry string) {
		const items = 5
		event, err := ParseEvent(entry, items)
		if err != nil {
			if !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNewerFormat) {
				t.Fatalf("%q gives %v", entry, err)
			}
			return
		}
		named := append([]int{event.Question.A, event.Question.B}, event.Order...)
		for _, question := range event.Questions() {
			named = append(named, question.Items()...)
		}
		if slices.Min(named) < 0 || slices.Max(named) >= items {
			t.Fatalf("%q names the items %v", entry, named)
		}
		if again, err := ParseEvent("2 5 "+event.encode(), items); err != nil || again.encode() != event.encode() {
			t.Fatalf("%s comes back as %s, %v", event.encode(), again.encode(), err)
		}
	})
}

// FuzzTicket holds that whatever is read can be stored again unchanged, and in a form in which scripts can tell a list.
func FuzzTicket(f *testing.F) {
	f.Add(`{"due":5}`)
	f.Add(`{"list":[0,1,2],"due":5,"generation":2,"errors":1,"leased":true,"holder":"ann","skips":[{"judge":"bo","at":4}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		ticket := parseTicket(text)
		stored := ticket.encode()
		if again := parseTicket(stored).encode(); again != stored || strings.HasPrefix(stored, `{"list":`) != (len(ticket.List) > 0) {
			t.Fatalf("%q is stored as %s, and then as %s", text, stored, again)
		}
	})
}

// FuzzLimits holds that only a zero, or a cap that was never set, is read as no limit.
func FuzzLimits(f *testing.F) {
	f.Add("100", "0.5", "1000")
	f.Add("0", "", "")
	f.Add("1x", "NaN", "-1")
	f.Fuzz(func(t *testing.T, budget, cost, tokens string) {
		limits, damage := parseLimits(budget, cost, tokens)
		if damage != "" {
			return
		}
		isZero := func(text string) bool { return strings.Trim(text, "+-0") == "" }
		if budget == "" || limits.Budget < 0 || limits.MaxTokens < 0 || limits.MaxCost < 0 || math.IsNaN(limits.MaxCost) || math.IsInf(limits.MaxCost, 0) ||
			(limits.Budget == 0) != isZero(budget) || (limits.MaxTokens == 0) != isZero(tokens) ||
			(limits.MaxCost == 0 && cost != "" && !strings.ContainsAny(cost, "0123456789")) {
			t.Fatalf("%q, %q and %q are read as %+v", budget, cost, tokens, limits)
		}
	})
}

// FuzzRanking holds that a stored ranking is damaged, or has only the job's items, with scores that JSON can hold.
func FuzzRanking(f *testing.F) {
	f.Add("2\n0\n1\n")
	f.Add("2 1.5000 1 2 s\n0 -0.2500 1 3 ts\n")
	f.Add("1 NaN 1 2\n")
	f.Fuzz(func(t *testing.T, text string) {
		const items = 5
		places, err := parsePlaces(text, items)
		if err != nil && !errors.Is(err, ErrDamaged) {
			t.Fatalf("%q gives %v", text, err)
		}
		again, err := parsePlaces(string(formatPlaces(places)), items)
		if err != nil || len(again) != len(places) {
			t.Fatalf("%+v comes back as %+v, %v", places, again, err)
		}
		for i, place := range places {
			if place.Item < 0 || place.Item >= items || math.IsNaN(place.Score) || math.IsInf(place.Score, 0) ||
				again[i].Item != place.Item || again[i].Tied != place.Tied || again[i].Safe != place.Safe {
				t.Fatalf("%q has %+v, which comes back as %+v", text, place, again[i])
			}
		}
	})
}

// FuzzCursor holds that a cursor is refused, or names a place that survives being written again.
func FuzzCursor(f *testing.F) {
	for _, seed := range []string{"1700000000000000.job", "007.a.b", "-1.a", "+inf.a", "5."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cursor string) {
		created, job, err := parseCursor(cursor)
		if errors.Is(err, ErrBadCursor) {
			return
		}
		again, againJob, err := parseCursor(cursorOf(created, job))
		if err != nil || created < 0 || job == "" || again != created || againJob != job {
			t.Fatalf("%q names %d and %q, and then %d and %q, %v", cursor, created, job, again, againJob, err)
		}
	})
}
