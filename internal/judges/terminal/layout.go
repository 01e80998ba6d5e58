package terminal

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/ranq/ranq/oracle"
)

const (
	// sideBySide is the least width at which the items are not stacked.
	sideBySide = 60
	// widest keeps lines short enough to read on a wide terminal.
	widest = 160
	// frame is the columns that a box takes beside its text.
	frame = 4
	// leastBody is the rows for a line of the criterion, one beneath it, and two stacked boxes of a line each.
	leastBody = 8
)

// smallest is the least terminal that shows a line of everything.
var smallest = size{24, 12}

func (s size) usable() bool { return s.width >= smallest.width && s.height >= smallest.height }

// page is a question wrapped for one width.
type page struct {
	id    string
	width int
	// asked is the criterion as it came.
	asked           string
	criterion, a, b []string
}

func newPage(question oracle.Question, width int) page {
	p := page{id: question.ID, asked: question.Criterion, width: width}
	p.a, p.b = itemLines(question.A, p.boxWidth()-frame), itemLines(question.B, p.boxWidth()-frame)
	p.criterion = wrap("Which is better?", width)
	if criterion := strings.TrimSpace(question.Criterion); criterion != "" {
		p.criterion = wrap("Which is better: "+criterion, width)
	}
	return p
}

func (p page) stacked() bool { return p.width < sideBySide }

func (p page) boxWidth() int {
	if p.stacked() {
		return p.width
	}
	return (p.width - 1) / 2
}

// scrolling says how far a page can scroll, and how far at once without passing over a line.
type scrolling struct{ most, step int }

// pane returns the lines that so many rows show at an offset, and says which they are if they are not all. It notes how far they can scroll.
func (s *scrolling) pane(all []string, rows, offset int) (shown []string, position string) {
	if len(all) <= rows {
		return all, ""
	}
	s.most, s.step = max(s.most, len(all)-rows), min(s.step, rows)
	first := min(offset, len(all)-rows)
	return all[first : first+rows], fmt.Sprintf("%d-%d of %d", first+1, first+rows, len(all))
}

// lines lays a page out in at most height rows. The criterion and both items
// scroll together, each as far as it can.
func (p page) lines(height, offset int) (lines []string, room scrolling) {
	room.step = height
	box := func(title string, all []string, rows int) []string {
		shown, position := room.pane(all, rows, offset)
		return drawBox(title, position, shown, size{p.boxWidth(), rows})
	}

	criterion, position := room.pane(p.criterion, min(height/4, height-leastBody+1), offset)
	for _, line := range criterion {
		lines = append(lines, bold(line))
	}
	lines = append(lines, dim(position))
	height -= len(lines)
	if p.stacked() {
		rows := max(height-4, 2)
		rowsA := min(len(p.a), max(rows/2, rows-len(p.b)))
		lines = slices.Concat(lines, box("← A", p.a, rowsA), box("→ B", p.b, min(len(p.b), rows-rowsA)))
		return lines, room
	}
	rows := min(max(len(p.a), len(p.b), 3), height-2)
	right := box("B →", p.b, rows)
	for i, left := range box("← A", p.a, rows) {
		lines = append(lines, left+" "+right[i])
	}
	return lines, room
}

func drawBox(title, position string, text []string, inside size) []string {
	rule := func(taken string) string {
		return strings.Repeat("─", max(inside.width-3-uniseg.StringWidth(taken), 0))
	}
	title = " " + title + " "
	if position != "" {
		position = " " + position + " "
	}
	lines := []string{dim("┌─") + bold(title) + dim(rule(title)+"┐")}
	for row := range inside.height {
		line := pad("", inside.width-frame)
		if row < len(text) {
			line = text[row]
		}
		lines = append(lines, dim("│ ")+line+dim(" │"))
	}
	return append(lines, dim("└"+rule(position))+position+dim("─┘"))
}

// hint is a key, and what it does.
type hint struct{ key, action string }

var (
	answerHints = []hint{{"←/a", "left"}, {"→/b", "right"}, {"t", "tie"}, {"s", "skip"}}
	alwaysHints = []hint{{"u", "undo"}, {"q", "quit"}}
	scrollHint  = hint{"↑↓", "scroll"}
)

func hintLines(hints []hint, width int) (lines []string) {
	const gap = "   "
	used := width
	for _, h := range hints {
		text, needed := bold(h.key)+" "+dim(h.action), uniseg.StringWidth(h.key+" "+h.action)
		used += len(gap) + needed
		if used > width {
			lines, used = append(lines, text), needed
		} else {
			lines[len(lines)-1] += gap + text
		}
	}
	return lines
}

// view is all that the screen shows.
type view struct {
	judge, progress string
	// page has no id while there is no question.
	page page
	// list has items while the question is a list. The page then has only its id and criterion.
	list   list
	offset int
	// note is about the last action, and waiting says why there is no question.
	note, waiting string
}

// textWidth is the width of a view's text on a terminal, within its margins.
func textWidth(terminal size) int { return max(min(terminal.width-2, widest), frame+2) }

// render returns exactly one line for each row of the terminal.
func (v view) render(terminal size) (lines []string, room scrolling) {
	width := textWidth(terminal)
	if terminal.usable() {
		lines, room = v.lines(size{width, terminal.height})
	} else {
		lines = wrap("This window is too small. q quits.", width)
	}
	rows := make([]string, terminal.height)
	for i := range min(len(lines), len(rows)) {
		rows[i] = " " + lines[i]
	}
	return rows, room
}

func (v view) lines(space size) (lines []string, room scrolling) {
	header := fit(cmp.Or(v.progress, "ranq"), space.width)
	if spare := space.width - uniseg.StringWidth(header) - 2; spare >= 8 {
		judge := fit(v.judge, spare)
		header = pad(header, space.width-uniseg.StringWidth(judge)) + judge
	}
	lines, note := []string{dim(header), ""}, wrap(v.note, space.width)
	if v.page.id == "" {
		return slices.Concat(lines, wrap(v.waiting, space.width), note, []string{""}, hintLines(alwaysHints, space.width)), room
	}
	// The items come first: the blank line, the hints and the note give way on a short terminal.
	if space.height < 16 {
		lines = lines[:1]
	}
	hints, layOut := slices.Concat(answerHints, alwaysHints, []hint{scrollHint}), v.page.lines
	if v.list.items != nil {
		hints = slices.Concat(listHints, alwaysHints, []hint{listScrollHint})
		layOut = func(height, offset int) ([]string, scrolling) {
			return v.list.lines(v.page.asked, size{space.width, height}, offset)
		}
	}
	footer := slices.Concat(hintLines(hints, space.width), note)
	body, room := layOut(max(space.height-len(lines)-len(footer), leastBody), v.offset)
	if room.most == 0 {
		footer = slices.Concat(hintLines(hints[:len(hints)-1], space.width), note)
	}
	return slices.Concat(lines, body, footer), room
}
