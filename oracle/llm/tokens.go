package llm

import (
	"fmt"
	"math"
	"unicode"
	"unicode/utf8"

	"github.com/ranq/ranq/oracle"
)

// imageTokens stands in for a count that depends on the model and the image's size.
const imageTokens = 1000

// runKind is a sort of character. Tokenizers split text where the sort changes.
type runKind int

const (
	spaces runKind = iota
	letters
	digits
	marks
	foreignLetters
	ideographs
)

// tokensPerCharacter is what each character adds to its run.
var tokensPerCharacter = [...]float64{
	spaces: 1.0 / 16, letters: 1.0 / 7, digits: 1.0 / 3, marks: 1.0 / 3, foreignLetters: 1.0 / 3, ideographs: 0.8,
}

func kindOf(r rune) runKind {
	switch {
	case unicode.IsSpace(r):
		return spaces
	case unicode.IsDigit(r):
		return digits
	case r < utf8.RuneSelf && unicode.IsLetter(r):
		return letters
	case unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.So):
		return ideographs
	case unicode.IsLetter(r), unicode.IsMark(r):
		return foreignLetters
	default:
		return marks
	}
}

// estimateTokens guesses the length of a text for an unknown tokenizer.
func estimateTokens(text string) int64 {
	var total, run float64
	kind, previous := spaces, rune(0)
	endRun := func() {
		if kind == spaces && run <= tokensPerCharacter[spaces] {
			return // one space joins the next word
		}
		total += max(1, run)
	}
	for _, r := range text {
		if next := kindOf(r); next != kind {
			endRun()
			kind, run = next, 0
		}
		if r == previous && (kind == marks || kind == ideographs) {
			run += tokensPerCharacter[spaces] // a ruled line is cheap
		} else {
			run += tokensPerCharacter[kind]
		}
		previous = r
	}
	endRun()
	return int64(math.Ceil(total))
}

func imageTokensOf(question oracle.Question) (tokens int64) {
	for _, image := range []string{question.A.Image, question.B.Image} {
		if image != "" {
			tokens += imageTokens
		}
	}
	return tokens
}

// looksTruncated reports whether a server read far fewer tokens than were sent.
// Ollama keeps about half its context of a prompt that overflows it. A count too
// small to be half of any context is a server's way of counting, not a cut.
func looksTruncated(sent, seen int64) bool {
	const halfSmallestContext, share = 500, 0.6
	return seen >= halfSmallestContext && float64(seen) < share*float64(sent)
}

// checkFits reports a question of so many input tokens that leaves no room for a reply.
func (c Config) checkFits(question oracle.Question, tokens int64) error {
	needed := tokens + int64(c.ReplyTokens)
	if c.ContextTokens <= 0 || needed <= int64(c.ContextTokens) {
		return nil
	}
	return fmt.Errorf("%s need about %d tokens, and the model's context is taken to be %d; "+
		"shorten them, or raise RANQ_LLM_CONTEXT_TOKENS (for Ollama, with OLLAMA_CONTEXT_LENGTH on its server)",
		describeItems(question), needed, c.ContextTokens)
}

func describeItems(question oracle.Question) string {
	describe := func(item oracle.Item) string { // a plain line is its own id, so ids can be long
		return fmt.Sprintf("%.60q (%d characters)", item.ID, utf8.RuneCountInString(item.Text))
	}
	return "items " + describe(question.A) + " and " + describe(question.B)
}
