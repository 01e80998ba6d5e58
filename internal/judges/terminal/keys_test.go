package terminal

import (
	"slices"
	"testing"
	"time"
)

func TestDecode(t *testing.T) {
	for name, test := range map[string]struct {
		reads []string
		want  []key
	}{
		"letters in either case":  {[]string{"aBtSuq"}, []key{keyLeft, keyRight, keyTie, keySkip, keyUndo, keyQuit}},
		"arrows in either mode":   {[]string{"\x1b[D\x1bOC\x1b[A\x1bOB\x1b[6~"}, []key{keyLeft, keyRight, keyUp, keyDown, keyPageDown}},
		"an arrow split in three": {[]string{"\x1b", "[", "B"}, []key{keyDown}},
		"escape and then a key":   {[]string{"\x1b", "a"}, []key{keyLeft}},
		"alt and a key":           {[]string{"\x1ba"}, nil},
		"function keys":           {[]string{"\x1bOQ\x1bOS\x1b[15~\x1b[1;2A\x1b[[A\x1b[[B"}, nil},
		"a paste":                 {[]string{"\x1b[200~a qu", "ab\x1b[201~t"}, []key{keyTie}},
		"ctrl-c in a lost paste":  {[]string{"\x1b[200~a\x03"}, []key{keyQuit}},
		"ctrl-c in a sequence":    {[]string{"\x1b[1\x03"}, []key{keyQuit}},
		"other alphabets":         {[]string{"äб左"}, nil},
	} {
		var keys decoder
		var got []key
		for _, read := range test.reads {
			got = append(got, keys.decode([]byte(read))...)
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}

func TestHeldKeyCountsOnce(t *testing.T) {
	holding := func(delay, gap int) (times []int) {
		for at := delay; at < 3000; at += gap {
			times = append(times, at)
		}
		return append([]int{0}, times...)
	}
	for name, test := range map[string]struct {
		milliseconds []int
		want         int
	}{
		"held, with quick repeats":     {holding(250, 30), 1},
		"held, with slow repeats":      {holding(660, 120), 1},
		"held, let go and pressed":     {append(holding(500, 30), 3400), 2},
		"pressed briskly":              {[]int{0, 400, 800, 1200}, 4},
		"pressed slowly":               {[]int{0, 2000, 4000}, 3},
		"typed ahead, or a key bounce": {[]int{0, 0, 20}, 1},
	} {
		var keys heldKeys
		counted, start := 0, time.Unix(1e9, 0)
		count := func(p press) {
			if p.key != keyNone {
				counted++
			}
		}
		for _, at := range test.milliseconds {
			now := start.Add(time.Duration(at) * time.Millisecond)
			count(keys.settled(now))
			count(keys.take(press{keyLeft, now}))
		}
		if count(keys.settled(start.Add(time.Hour))); counted != test.want {
			t.Errorf("%s: %d presses count, want %d", name, counted, test.want)
		}
	}
}

func TestOnlyASeenQuestionCanBeDecided(t *testing.T) {
	shown := time.Unix(1e9, 0)
	s := screen{shown: shown, size: size{80, 24}}
	s.lease.Question.ID = "q"
	for _, key := range []key{keyLeft, keyRight, keyTie, keySkip} {
		if s.allows(press{key, shown.Add(-time.Second)}) || s.allows(press{key, shown.Add(glance / 2)}) || !s.allows(press{key, shown.Add(glance)}) {
			t.Errorf("the key %d must count from a glance after the question appears, and not before", key)
		}
	}
	if !s.allows(press{keyUndo, shown}) {
		t.Error("an undo needs no look at the next question")
	}
	if s.size = (size{10, 3}); s.allows(press{keyLeft, shown.Add(time.Minute)}) {
		t.Error("a window too small for the question took an answer")
	}
}
