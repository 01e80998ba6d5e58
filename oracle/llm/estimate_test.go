package llm

import (
	"log/slog"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ranq/ranq/oracle"
)

func words(n int) oracle.Item { return oracle.Item{ID: "w", Text: strings.Repeat("word ", n)} }

func TestEstimate(t *testing.T) {
	t.Parallel()
	config := Config{InputPrice: 2, OutputPrice: 10, ReplyTokens: 500}
	estimate := func(items ...oracle.Item) oracle.Usage {
		usage, err := Estimate(config, "the greater", items)
		if err != nil {
			t.Fatal(err)
		}
		return usage
	}
	bare := estimate(words(0), words(0))
	if want := (2*float64(bare.InputTokens) + 10*500) / 1e6; bare.InputTokens < 100 || bare.OutputTokens != 500 || bare.Cost != want {
		t.Errorf("got %+v, want the prompt's tokens, 500 and %v", bare, want)
	}
	for name, c := range map[string]struct {
		items []oracle.Item
		added float64
	}{
		"twice the mean item": {[]oracle.Item{words(100), words(200), words(3000)}, 2200},
		"an image":            {[]oracle.Item{{Image: "https://host.test/a.png"}, {}}, imageTokens},
		"a sample of all":     {append(make([]oracle.Item, samplesMax), slices.Repeat([]oracle.Item{words(50)}, samplesMax)...), 50},
	} {
		// The fences' marks vary by a few tokens.
		if added := float64(estimate(c.items...).InputTokens - bare.InputTokens); math.Abs(added-c.added) > 20 {
			t.Errorf("%s: adds %v tokens, want about %v", name, added, c.added)
		}
	}
	if got := estimate(words(9)); got != (oracle.Usage{}) {
		t.Errorf("one item makes no question, but got %+v", got)
	}
	_, err := Estimate(Config{InputPrice: -1}, "", nil)
	wantError(t, err, nil, "RANQ_LLM_INPUT_PRICE")
}

func TestEstimateWarnsOfTheLongestQuestion(t *testing.T) {
	t.Parallel()
	for second, wantWarning := range map[int]bool{100: false, 2000: true} {
		var log strings.Builder
		config := Config{BaseURL: "http://localhost:11434", Logger: slog.New(slog.NewTextHandler(&log, nil))}
		_, err := Estimate(config, "", []oracle.Item{words(3000), words(1), words(second), words(1)})
		if err != nil || strings.Contains(log.String(), "taken to be 4096") != wantWarning {
			t.Errorf("with 3000 and %d words: got %v and the log %q", second, err, log.String())
		}
	}
}

func TestEstimateTokens(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]int64{
		"": 0, "the cat sat": 3, "Hello, world.\n\nBye": 6, "123456789": 3, "日本語の文": 4, "привет мир": 3,
		strings.Repeat("-", 80): 6,
	} {
		if got := estimateTokens(text); got != want {
			t.Errorf("%q: got %d, want %d", text, got, want)
		}
	}
}
