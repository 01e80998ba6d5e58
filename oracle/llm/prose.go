package llm

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ranq/ranq/oracle"
)

const explanationPattern = `(?:[.!]?$|[.!] |,? (?:because|since) )`

var (
	decoration = strings.NewReplacer("*", "", "`", "", "#", "", `"`, "", "[", "", "]", "", "(", "", ")", "", "\r", "",
		"<answer>", "", "</answer>", "", `\boxed{`, "", "}", "", "$", "")

	// announcement is "Winner: A" or "So the answer is B, because…".
	announcement = regexp.MustCompile(`(?i)^(?:so,? |therefore,? )?(?:the |my )?(?:final )?` +
		`(?:winner|answer|verdict|choice)(?: is:?| ?:) *(?:a )?` + labelPattern + explanationPattern)
	// opening is "B. It is shorter" or "B is better because…".
	opening = regexp.MustCompile(`(?i)^` + labelPattern + `(?:$|[.!]$|[.!] \S+ | [-–—] \S+ | (?:is better|wins)` + explanationPattern + `)`)
	// mention leaves out a lower-case a, which is more often an article.
	mention = regexp.MustCompile(`\b(?:A|[Bb]|[Tt]ie|[Ii]tem a)\b`)
	// reversal opens a sentence that may take a verdict back.
	reversal = regexp.MustCompile(`(?i)^(?:but )?(?:actually|wait|on second thought|correction|or)\b`)
)

// proseWinners returns the verdicts that a reply states in words: any that it
// announces, a label alone on its last line, and a label that opens it.
func proseWinners(text string) []oracle.Winner {
	sentences, lines := sentencesOf(text), plainLines(text)
	if len(lines) == 0 {
		return nil
	}
	winners, last := announcedWinners(sentences)
	if _, endsAlone := readLabel(lines[len(lines)-1]); endsAlone {
		for _, line := range lines {
			if winner, found := readLabel(line); found {
				winners = append(winners, winner)
			}
		}
		return winners
	}
	if slices.ContainsFunc(sentences[last:], reversal.MatchString) {
		return nil
	}
	if winner, found := matchLabel(opening, lines[0]); found && namesOnly(winner, text) {
		winners = append(winners, winner)
	}
	return winners
}

// announcedWinners also returns the index of the last announcement, or zero.
func announcedWinners(sentences []string) (winners []oracle.Winner, last int) {
	for i, sentence := range sentences {
		if winner, found := matchLabel(announcement, sentence); found {
			winners, last = append(winners, winner), i
		}
	}
	return winners, last
}

func sentencesOf(text string) []string {
	return plainLines(strings.NewReplacer(". ", ".\n", "! ", "!\n", "? ", "?\n").Replace(decoration.Replace(text)))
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

// namesOnly reports whether text names no other verdict.
func namesOnly(winner oracle.Winner, text string) bool {
	for _, name := range mention.FindAllString(text, -1) {
		if named, _ := readLabel(name); named != winner {
			return false
		}
	}
	return true
}

// proseReason is the whole reply, unless that is only a label.
func proseReason(text string) string {
	if _, isLabel := readLabel(strings.Join(plainLines(text), " ")); isLabel {
		return ""
	}
	return text
}
