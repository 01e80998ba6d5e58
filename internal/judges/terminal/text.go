package terminal

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/ranq/ranq/internal/files/display"
	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/oracle"
)

// Only weight is used, so the user's own colours stand.
func bold(text string) string { return "\x1b[1m" + text + "\x1b[0m" }
func dim(text string) string  { return "\x1b[2m" + text + "\x1b[0m" }

// wrap makes untrusted text safe, and breaks it into lines of at most width
// columns: between words where it can, and never within a character.
func wrap(text string, width int) (lines []string) {
	for paragraph := range strings.SplitSeq(strings.ReplaceAll(escape.Text(text), "\t", "    "), "\n") {
		var line strings.Builder
		used := 0
		endLine := func() {
			lines, used = append(lines, strings.TrimRight(line.String(), " ")), 0
			line.Reset()
		}
		for state := -1; paragraph != ""; {
			var word string
			word, paragraph, _, state = uniseg.FirstLineSegmentInString(paragraph, state)
			if used > 0 && used+uniseg.StringWidth(strings.TrimRight(word, " ")) > width {
				endLine()
			}
			for characters := uniseg.NewGraphemes(word); characters.Next(); {
				if used > 0 && used+characters.Width() > width && characters.Str() != " " {
					endLine()
				}
				line.WriteString(characters.Str())
				used += characters.Width()
			}
		}
		endLine()
	}
	return lines
}

// fit makes untrusted text one safe line of at most width columns.
func fit(text string, width int) string {
	text = strings.NewReplacer("\n", " ", "\t", " ").Replace(escape.Text(text))
	if uniseg.StringWidth(text) <= width {
		return text
	}
	var kept strings.Builder
	for characters, used := uniseg.NewGraphemes(text), 1; characters.Next() && used+characters.Width() <= width; {
		kept.WriteString(characters.Str())
		used += characters.Width()
	}
	return kept.String() + "…"
}

func pad(line string, width int) string {
	return line + strings.Repeat(" ", max(width-uniseg.StringWidth(line), 0))
}

func label(item oracle.Item) string { return display.Of(item).Label() }

// itemLines returns an item's text, then its image and fields, in lines of exactly width columns.
// Markdown and code are shown as they are written.
func itemLines(item oracle.Item, width int) (lines []string) {
	shown := display.Of(item)
	if shown.Image != "" {
		shown.Fields = slices.Insert(shown.Fields, 0, display.Field{Name: "image", Value: describeImage(shown.Image)})
	}
	var parts []string
	if shown.Text != "" {
		parts = append(parts, shown.Text+"\n")
	}
	for _, field := range shown.Fields {
		parts = append(parts, field.Name+": "+field.Value)
	}
	for _, line := range wrap(strings.TrimSuffix(strings.Join(parts, "\n"), "\n"), width) {
		lines = append(lines, pad(line, width))
	}
	return lines
}

func describeImage(url string) string {
	header, data, _ := strings.Cut(url, ",")
	if !strings.HasPrefix(strings.ToLower(header), "data:") {
		return url
	}
	mediaType, _, _ := strings.Cut(header[len("data:"):], ";")
	return fmt.Sprintf("%.40s, %d kB; a browser can show it (--judge web)", mediaType, (len(data)*3/4+999)/1000)
}
