package terminal

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rivo/uniseg"

	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/oracle"
)

var weights = regexp.MustCompile("\x1b\\[[012]m")

// shown returns the text on a terminal, without its weights.
func shown(question oracle.Question, terminal size, offset int) ([]string, scrolling) {
	question.ID = "q"
	v := view{judge: "a judge\x1b[2J", progress: "3 answered · about 9 to go", page: newPage(question, textWidth(terminal)), offset: offset, note: "A note."}
	lines, room := v.render(terminal)
	for i, line := range lines {
		lines[i] = weights.ReplaceAllString(line, "")
	}
	return lines, room
}

func TestWrap(t *testing.T) {
	for text, want := range map[string][]string{
		"one two three":          {"one two", "three"},
		"abcdefghijk":            {"abcdefgh", "ijk"},
		"富士山は日本一":                {"富士山は", "日本一"},
		"a\r\n\n\tb":             {"a", "", "    b"},
		"\x1b[2J":                {`\x1b[2J`},
		strings.Repeat("👩‍🚀", 5): {strings.Repeat("👩‍🚀", 4), "👩‍🚀"},
	} {
		if got := wrap(text, 8); !slices.Equal(got, want) {
			t.Errorf("%q wraps as %q, want %q", text, got, want)
		}
	}
}

func TestAnyTextStaysSafeAndWithinTheTerminal(t *testing.T) {
	nasty := strings.Repeat("富士山 \x1b]0;title\x07\u009b31m\r\u202e\xff e\u0301👩‍🚀\t"+strings.Repeat("w", 90)+"\n", 6)
	item := oracle.Item{Text: nasty, Image: nasty, Fields: map[string]string{nasty: nasty}}
	for _, width := range []int{1, 9, 24, 25, 61, 62, 63, 80, 300} {
		for _, height := range []int{1, 11, 12, 16, 50} {
			lines, _ := shown(oracle.Question{Criterion: nasty, A: item, B: item}, size{width, height}, 3)
			if len(lines) != height {
				t.Fatalf("%dx%d has %d lines", width, height, len(lines))
			}
			for _, line := range lines {
				if strings.ContainsFunc(line, escape.Unsafe) || strings.ContainsAny(line, "\t\n") || (width > 8 && uniseg.StringWidth(line) > width) {
					t.Fatalf("%dx%d has the line %q", width, height, line)
				}
			}
		}
	}
}

func TestPagingShowsEveryLine(t *testing.T) {
	numbered := func(prefix string, count int) (lines []string) {
		for i := range count {
			lines = append(lines, fmt.Sprintf("%s%d.", prefix, i))
		}
		return lines
	}
	criterion, a, b := numbered("C", 12), numbered("A", 70), numbered("B", 31)
	question := oracle.Question{Criterion: strings.Join(criterion, "\n"), A: oracle.Item{Text: strings.Join(a, "\n")}, B: oracle.Item{Text: strings.Join(b, "\n")}}
	for _, terminal := range []size{smallest, {40, 20}, {80, 12}, {80, 24}} {
		var seen []string
		for offset := 0; ; {
			lines, room := shown(question, terminal, offset)
			if seen = append(seen, lines...); offset >= room.most {
				break
			}
			offset += room.step
		}
		all := strings.Join(seen, "\n")
		for _, line := range slices.Concat(criterion, a, b, []string{"left", "right", "quit"}) {
			if !strings.Contains(all, line) {
				t.Fatalf("%v never shows %q", terminal, line)
			}
		}
	}
}

func TestItemsAreSideBySideUnlessNarrow(t *testing.T) {
	question := oracle.Question{
		A: oracle.Item{Text: "name: Fuji\ncountry: Japan", Fields: map[string]string{"name": "Fuji", "country": "Japan"}},
		B: oracle.Item{Text: "k2.png", Image: "data:image/png;base64," + strings.Repeat("A", 4000)},
	}
	for width, want := range map[int]bool{80: true, 50: false} {
		lines, _ := shown(question, size{width, 24}, 0)
		if got := slices.ContainsFunc(lines, regexp.MustCompile(`Fuji.*k2\.png`).MatchString); got != want {
			t.Errorf("at %d columns, side by side is %t", width, got)
		}
		if all := strings.Join(lines, "\n"); strings.Count(all, "country: Japan") != 1 || !strings.Contains(all, "image/png, 3 kB") || strings.Contains(all, "AAAA") {
			t.Errorf("the field and the image are not described:\n%s", all)
		}
	}
}

func TestAListShowsEveryItemWholeOnAnyTerminal(t *testing.T) {
	var items []oracle.Item
	for i := range 20 {
		items = append(items, oracle.Item{Text: fmt.Sprintf("Item %d.\x1b[2J%sEnd %[1]d.", i, strings.Repeat("\nmore", i))})
	}
	for _, terminal := range []size{smallest, {40, 20}, {80, 24}} {
		v := view{page: newPage(oracle.Question{ID: "q", Criterion: strings.Repeat("word ", 60)}, textWidth(terminal)), list: list{items: items}}
		for i := range items {
			var seen []string
			for v.offset = 0; ; {
				lines, room := v.render(terminal)
				seen = append(seen, lines...)
				if v.offset >= room.most {
					break
				}
				v.offset += room.step
			}
			for _, line := range seen {
				if line = weights.ReplaceAllString(line, ""); strings.ContainsFunc(line, escape.Unsafe) || uniseg.StringWidth(line) > terminal.width {
					t.Fatalf("%v has the line %q", terminal, line)
				}
			}
			if all := weights.ReplaceAllString(strings.Join(seen, "\n"), ""); !strings.Contains(all, fmt.Sprintf("› %2d. Item %d.", i+1, i)) || (i > 0 && !strings.Contains(all, fmt.Sprintf("│ moreEnd %d.", i))) {
				t.Fatalf("%v does not show item %d whole:\n%s", terminal, i, all)
			}
			v.list.press(keyDown)
		}
	}
}
