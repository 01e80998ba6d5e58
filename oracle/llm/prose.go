package llm

import (
	"regexp"
	"strings"

	"github.com/ranq/ranq/oracle"
)

const explanationPattern = `(?:[.!]?$|[.!] |,? (?:because|since) )`

var (
	decoration = strings.NewReplacer("*", "", "`", "", "#", "", `"`, "", "[", "", "]", "", "(", "", ")", "", "\r", "",
		"<answer>", "", "</answer>", "", `\boxed{`, "", "}", "", "$", "")

	// announcement is "Winner: A" or "So the answer is B, because…".
	announcement = regexp.MustCompile(`(?i)(?:^|[.!] )(?:so,? |therefore,? )?(?:the |my )?(?:final )?` +
		`(?:winner|answer|verdict|choice)(?: is:?| ?:) *(?:a )?` + labelPattern + explanationPattern)
	// opening is "B. It is shorter" or "B is better because…".
	opening = regexp.MustCompile(`(?i)^` + labelPattern + `(?:$|[.!]$|[.!] \S+ | [-–—] \S+ | (?:is better|wins)` + explanationPattern + `)`)
	// mention leaves out a lower-case a, which is more often an article.
	mention  = regexp.MustCompile(`\b(?:A|[Bb]|[Tt]ie|[Ii]tem a)\b`)
	reversal = regexp.MustCompile(`(?i)\b(?:actually|wait|however|second thought)\b`)
)

// proseWinners returns the verdicts that a reply states in words: any that it
// announces, a label alone on its last line, and a label that opens it. Beside
// JSON only announcements count, and only to catch a contradiction.
func proseWinners(text string, hasJSON bool) []oracle.Winner {
	lines := plainLines(text)
	var announced, alone []oracle.Winner
	for _, line := range lines {
		for _, match := range announcement.FindAllStringSubmatch(strings.ReplaceAll(line, ". ", ". . "), -1) {
			announced = append(announced, oracle.Winner(strings.ToLower(match[1])))
		}
		if winner, found := readLabel(line); found {
			alone = append(alone, winner)
		}
	}
	if hasJSON || len(lines) == 0 {
		return announced
	}
	if _, endsAlone := readLabel(lines[len(lines)-1]); endsAlone {
		return append(announced, alone...)
	}
	if winner, found := matchLabel(opening, lines[0]); found && speaksOnlyOf(winner, text) {
		return append(announced, winner)
	}
	return announced
}

// plainLines returns the lines that are not blank, without their markup.
func plainLines(text string) []string {
	var lines []string
	for line := range strings.Lines(decoration.Replace(text)) {
		if line = strings.Trim(line, " \t\n_'"); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// speaksOnlyOf reports whether text names no other verdict, and takes nothing back.
func speaksOnlyOf(winner oracle.Winner, text string) bool {
	for _, name := range mention.FindAllString(text, -1) {
		if named, _ := readLabel(name); named != winner {
			return false
		}
	}
	return !reversal.MatchString(text)
}

// proseReason is the whole reply, unless that is only a label.
func proseReason(text string) string {
	if _, isLabel := readLabel(strings.Join(plainLines(text), " ")); isLabel {
		return ""
	}
	return text
}
