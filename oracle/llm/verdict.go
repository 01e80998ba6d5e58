package llm

import (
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

const labelPattern = `(?:item[ _]?|option )?(a|b|tie)(?:_[0-9a-f]{6})?`

var (
	thinkingStart = regexp.MustCompile(`(?i)<(?:think|thinking|thought|reasoning)>|\[think\]|<\|channel\|>analysis`)
	thinkingEnd   = regexp.MustCompile(`(?i)</(?:think|thinking|thought|reasoning)>|\[/think\]|<\|channel\|>final<\|message\|>`)
	codeFence     = regexp.MustCompile("(?im)^[ \t]*```(?:json|text|plaintext)?|```[ \t\r]*$")
	refusal       = regexp.MustCompile(`(?im)^\W*(?:(?:I am |I['’]m )?sorry\b|I (?:must )?(?:apologi[sz]e|refuse|decline)|` +
		`(?:I (?:cannot|can['’]t|won['’]t|will not)|(?:I am |I['’]m )(?:unable|not able) to) ` +
		`(?:help|assist|comply|answer|judge|rank|compare|evaluate|provide|fulfil|engage|do th))`)

	reasonField = regexp.MustCompile(`(?is)"reason(?:ing)?"\s*:\s*("(?:[^"\\]|\\.)*")`)
	// winnerField captures the value, and the character after it.
	winnerField = regexp.MustCompile(`(?i)(?:["']winner["']|[{]\s*winner)\s*:\s*("[^"]*"|'[^']*'|\w*)\s*(.?)`)
	loneLabel   = regexp.MustCompile(`(?i)^(?:it['’]s a |it is a )?` + labelPattern + `[.!]?$`)
)

// readVerdict finds the one verdict in a reply. Asking again is cheap and a
// wrong answer is not, so any doubt is an error.
func readVerdict(reply string) (verdict, error) {
	text, err := visibleText(reply)
	if err != nil {
		return verdict{}, err
	}
	reason, text := cutReason(text)
	winners, err := jsonWinners(text)
	if err != nil {
		return verdict{}, err
	}
	if len(winners) == 0 {
		reason = proseReason(text)
	}
	winners = slices.Compact(append(winners, proseWinners(text, len(winners) > 0)...))
	switch {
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

// visibleText drops thinking, whose opening tag the server may have supplied, and code fences.
func visibleText(reply string) (string, error) {
	unfence := func(text string) string { return strings.TrimSpace(codeFence.ReplaceAllString(text, "")) }
	if text := unfence(reply); json.Valid([]byte(text)) {
		return text, nil // any tag in it is a quotation
	}
	if ends := thinkingEnd.FindAllStringIndex(reply, -1); ends != nil {
		reply = reply[ends[len(ends)-1][1]:]
	}
	if thinkingStart.MatchString(reply) {
		return "", errUnfinished
	}
	if text := unfence(reply); text != "" {
		return text, nil
	}
	return "", errEmpty
}

// cutReason takes the reason out of a reply, so that nothing it quotes is read as a verdict.
func cutReason(text string) (reason, rest string) {
	rest = reasonField.ReplaceAllStringFunc(text, func(field string) string {
		quoted := reasonField.FindStringSubmatch(field)[1]
		if json.Unmarshal([]byte(quoted), &reason) != nil {
			reason = strings.Trim(quoted, `"`)
		}
		return `"reason":""`
	})
	return reason, rest
}

// jsonWinners reads every winner field. The JSON around it may be sloppy, as a
// model's often is, but must be closed.
func jsonWinners(text string) ([]oracle.Winner, error) {
	var winners []oracle.Winner
	end := 0
	for _, at := range winnerField.FindAllStringSubmatchIndex(text, -1) {
		value, next := text[at[2]:at[3]], text[at[4]:at[5]]
		winner, isLabel := readLabel(strings.Trim(value, `"' *`))
		switch {
		case next == "":
			return nil, errUnfinished
		case !isLabel, next != "," && next != "}":
			return nil, errNoVerdict
		}
		winners, end = append(winners, winner), at[3]
	}
	if rest := text[end:]; len(winners) > 0 && strings.Count(rest, "}") <= strings.Count(rest, "{") {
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
