package main

import (
	"strings"
	"testing"
	"time"
)

// FuzzDeadline holds that a time from now is never in the past, and that a refusal names the flag.
func FuzzDeadline(f *testing.F) {
	for _, seed := range []string{"90m", "-1h", "2562047h", "2030-01-31T18:00:00Z", "tomorrow"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		now := time.Unix(1_700_000_000, 0)
		deadline, err := parseDeadline(text, now)
		if err != nil && !strings.Contains(err.Error(), "--deadline") {
			t.Fatalf("%q gives %v", text, err)
		}
		if isDate := strings.Contains(text, "T"); err == nil && text != "" && !isDate && !deadline.After(now) {
			t.Fatalf("%q gives %s", text, deadline)
		}
	})
}
