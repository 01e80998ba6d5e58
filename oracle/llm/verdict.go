package llm

import (
	"cmp"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/ranq/ranq/oracle"
)

// verdict is what a model decided.
type verdict struct {
	winner oracle.Winner
	reason string
}

var (
	errEmpty      = errors.New("the reply is empty")
	errRefused    = errors.New("the model refused")
	errUnfinished = errors.New("the reply is unfinished")
	errAmbiguous  = errors.New("the reply gives more than one verdict")
	errNoVerdict  = errors.New("the reply gives no clear verdict")
)

// thinkingTagsMax bounds the work on a model that is stuck repeating a tag.
const thinkingTagsMax = 32

const (
	labelPattern  = `(?:item[ _]?|option )?(a|b|tie)(?:_[0-9a-f]{6})?`
	reasonPattern = `(?is)"reason(?:ing)?"\s*:\s*"((?:[^"\\]|\\.)*)`
)

var (
	thinkingStart = regexp.MustCompile(`(?i)<(?:think|thinking|thought|reasoning)>|\[think\]|<\|channel\|>analysis`)
	thinkingEnd   = regexp.MustCompile(`(?i)</(?:think|thinking|thought|reasoning)>|\[/think\]|<\|channel\|>final<\|message\|>`)
	codeFence     = regexp.MustCompile("(?im)^[ \t]*```(?:json|text|plaintext)?|```[ \t\r]*$")
	refusal       = regexp.MustCompile(`(?im)^\W*(?:(?:I am |I['’]m )?sorry\b|I (?:must )?(?:apologi[sz]e|refuse|decline)|` +
		`(?:I (?:cannot|can['’]t|won['’]t|will not)|(?:I am |I['’]m )(?:unable|not able) to) ` +
		`(?:help|assist|comply|answer|judge|rank|compare|evaluate|provide|fulfil|engage|do th))`)

	reasonField      = regexp.MustCompile(reasonPattern + `"`)
	unfinishedReason = regexp.MustCompile(reasonPattern + `\\?$`)
	winnerField      = regexp.MustCompile(`(?i)(?:["']winner["']|[{]\s*winner)\s*:\s*("[^"]*"|'[^']*'|\w*)`)
	fieldEnd         = regexp.MustCompile(`^\s*(?:,?\s*[}]|,\s*["']?[\w -]+["']?\s*:)`)
	loneLabel        = regexp.MustCompile(`(?i)^(?:it['’]s a |it is a )?` + labelPattern + `[.!]?$`)
)

// readVerdict finds the one verdict in a reply. Asking again is cheap and a
// wrong answer is not, so any doubt is an error.
func readVerdict(reply string) (verdict, error) {
	visible := visibleText(reply)
	reason, text := cutReason(visible)
	switch {
	case visible == "":
		return verdict{}, errEmpty
	case unfinishedReason.MatchString(visible), thinkingStart.MatchString(text):
		return verdict{}, errUnfinished
	case thinkingEnd.MatchString(text): // what looked like the reply was a draft
		return verdict{}, errNoVerdict
	}
	winners, err := jsonWinners(text)
	if err != nil {
		return verdict{}, err
	}
	if len(winners) == 0 {
		winners, reason = proseWinners(text), proseReason(text)
	} else { // beside JSON, words can only contradict it
		winners = append(winners, proseWinners(text)...)
	}
	switch winners = slices.Compact(winners); {
	case refusal.MatchString(text), slices.Contains(winners, oracle.Tie) && refusal.MatchString(reason):
		return verdict{}, errRefused
	case len(winners) == 0:
		return verdict{}, errNoVerdict
	case len(winners) > 1:
		return verdict{}, errAmbiguous
	default:
		return verdict{winners[0], reason}, nil
	}
}

// visibleText drops code fences, and thinking, whose opening tag the server may
// have supplied. A tag inside the JSON is a quotation, and ends nothing.
func visibleText(reply string) string {
	starts := []int{0}
	for _, tag := range thinkingEnd.FindAllStringIndex(reply, -1) {
		starts = append(starts, tag[1])
	}
	var text, firstJSON string
	for _, start := range starts[max(0, len(starts)-thinkingTagsMax):] {
		text = unfence(reply[start:])
		if !strings.HasPrefix(text, "{") {
			continue
		}
		if json.Valid([]byte(text)) {
			return text
		}
		firstJSON = cmp.Or(firstJSON, text)
	}
	return cmp.Or(firstJSON, text)
}

func unfence(text string) string {
	return strings.TrimSpace(codeFence.ReplaceAllString(strings.TrimPrefix(text, "\ufeff"), ""))
}

// cutReason takes the reason out of a reply, so that nothing it quotes is read as a verdict.
func cutReason(text string) (reason, rest string) {
	rest = reasonField.ReplaceAllStringFunc(text, func(field string) string {
		reason = reasonField.FindStringSubmatch(field)[1]
		_ = json.Unmarshal([]byte(`"`+reason+`"`), &reason) // with a bad escape it stays as written
		return `"reason":""`
	})
	return reason, rest
}

// jsonWinners reads every winner field. The JSON around it may be sloppy, as a
// model's often is, but must be closed.
func jsonWinners(text string) ([]oracle.Winner, error) {
	var winners []oracle.Winner
	var rest string
	for _, at := range winnerField.FindAllStringSubmatchIndex(text, -1) {
		winner, isLabel := readLabel(strings.Trim(text[at[2]:at[3]], `"' *`))
		if rest = text[at[3]:]; !isLabel || !fieldEnd.MatchString(rest) {
			return nil, errNoVerdict
		}
		winners = append(winners, winner)
	}
	if len(winners) > 0 && strings.Count(rest, "}") <= strings.Count(rest, "{") {
		return nil, errUnfinished
	}
	return winners, nil
}

func readLabel(text string) (oracle.Winner, bool) { return matchLabel(loneLabel, text) }

// matchLabel returns the label that is the pattern's first group.
func matchLabel(pattern *regexp.Regexp, text string) (oracle.Winner, bool) {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return "", false
	}
	return oracle.Winner(strings.ToLower(match[1])), true
}
