package verdict

import (
	"encoding/json"
	"regexp"
	"strings"
)

const stringPattern = `"(?:[^"\\]|\\.)*`

var (
	objectStart = lazily(`\{\s*(?:"[^"\n]*"|'[^'\n]*'|\w+)\s*:`)
	// openString is a field's value that runs to the end of the reply.
	openString  = lazily(`(?s)"\w+"\s*:\s*` + stringPattern + `\\?$`)
	stringField = lazily(`(?s)["']?(\w[\w ]*)["']?\s*:\s*(` + stringPattern + `"|'.*?'\s*[,}])`)
	reasonName  = lazily(`(?i)^(?:reason|reasoning|explanation|rationale|justification)$`)
	// These match the end of an unfinished sentence.
	ownVerdictLead = lazily(`(?i), (?:so|therefore|hence)\b(?: my \w+ is| here is my \w+)?:?\s*$`)
	quotationLead  = lazily(`(?i)(?:\b(?:says?|said|contains?|includes?|(?:ends?|starts?|begins?) with|reads|quotes?|embeds?|demands?|` +
		`(?:tells?|wants?|asks?|make) me|example|such as|draft|guess|if|initially|at first|not|would (?:be|look|have))\b[^.!?\n]*|\be\.g\.,?|(?m:^>.*))[\s"'` + "`" + `]*$`)
)

// layout is a reply taken apart around its JSON. The JSON may be sloppy, as a model's often is, but must be closed.
type layout struct {
	// objects have the verdict's field, and are the model's own. Their notes have been taken out.
	objects []string
	notes   []note
	// before and after are the words around the first object. With no object, all is before.
	before, after string
}

// note is a field of text other than the verdict.
type note struct {
	name, text string
	// late says that the model wrote it after the verdict.
	late bool
}

// takeApart finds the objects of a reply in which the pattern finds a field.
func takeApart(reply string, field *regexp.Regexp, asked Asked) (layout, error) {
	text, err := visibleText(reply, asked)
	if err != nil {
		return layout{}, err
	}
	var parts layout
	words, rest := &parts.before, text
	for at := objectStart().FindStringIndex(rest); at != nil; at = objectStart().FindStringIndex(rest) {
		*words += rest[:at[0]]
		rest = rest[at[0]:]
		length := objectLength(rest)
		if length == 0 {
			return layout{}, ErrUnfinished
		}
		source := rest[:length]
		object, notes := cutNotes(source, field)
		rest = rest[length:]
		switch {
		case len(parts.objects) == repeatsMax:
			return layout{}, ErrNoVerdict
		case !field.MatchString(object):
			parts.notes = append(parts.notes, notes...)
			*words += "…"
		case isQuotation(source, source == text, *words, field, asked):
			*words += "…"
		default:
			parts.objects, parts.notes, words = append(parts.objects, object), append(parts.notes, notes...), &parts.after
		}
	}
	*words += rest
	switch around := parts.before + "\n" + parts.after; {
	case thinkingStart().MatchString(around):
		return layout{}, ErrUnfinished
	case thinkingEnd().MatchString(around): // what looked like the reply was a draft
		return layout{}, ErrNoVerdict
	}
	return parts, nil
}

// objectLength measures the object that opens text, and is zero if that is not closed.
func objectLength(text string) int {
	length, inString := balancedLength(text, '"')
	if inString && !openString().MatchString(text) { // a quotation mark was left unescaped
		length, _ = balancedLength(text, 0)
	}
	return length
}

// balancedLength passes over the strings that quote opens, and reports whether the text ends inside one.
func balancedLength(text string, quote byte) (length int, inString bool) {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case inString && c == '\\':
			i++
		case c == quote:
			inString = !inString
		case inString:
		case c == '{':
			depth++
		case c == '}' && depth == 1:
			return i + 1, false
		case c == '}':
			depth--
		}
	}
	return 0, inString
}

// cutNotes empties an object's other strings, so that nothing they quote is read as its verdict.
func cutNotes(object string, field *regexp.Regexp) (rest string, notes []note) {
	var kept strings.Builder
	end, late := 0, false
	for _, at := range stringField().FindAllStringSubmatchIndex(object, -1) {
		name, value := object[at[2]:at[3]], object[at[4]:at[5]]
		if field.MatchString(`"` + name + `":`) {
			continue
		}
		value = value[:strings.LastIndexByte(value, value[0])+1]
		text := value[1 : len(value)-1]
		_ = json.Unmarshal([]byte(value), &text) // with a bad escape it stays as written
		kept.WriteString(object[end:at[4]] + `""`)
		late = late || field.MatchString(object[end:at[4]])
		notes, end = append(notes, note{name, text, late}), at[4]+len(value)
	}
	return kept.String() + object[end:], notes
}

// isQuotation reports an object that is an item's, or an example, and not the model's verdict.
func isQuotation(object string, alone bool, before string, field *regexp.Regexp, asked Asked) bool {
	const introductionBytes = 200
	isAnItems := asked.anyTextMatches(field) && asked.quotes(object)
	if alone { // A verdict with no reason equals an item's by chance as often as not.
		return isAnItems && strings.Count(object, ":") > 1
	}
	return isAnItems || introducesQuotation(before[max(0, len(before)-introductionBytes):])
}

// introducesQuotation reports words that end by making what follows someone else's, or an example.
func introducesQuotation(before string) bool {
	introduction := quotationLead().FindString(before)
	return introduction != "" && !ownVerdictLead().MatchString(introduction)
}

// reason is what the model gave as its reason in JSON, if anything.
func (l layout) reason() string {
	for _, note := range l.notes {
		if reasonName().MatchString(note.name) {
			return note.text
		}
	}
	return ""
}
