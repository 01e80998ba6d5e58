package terminal

import (
	"fmt"
	"strings"

	"github.com/ranq/ranq/oracle"
)

var (
	listHints      = []hint{{"↑↓", "select"}, {"←→", "move up, down"}, {"Enter", "send"}, {"s", "skip"}}
	listScrollHint = hint{"PgUp/PgDn", "scroll"}
)

// list is a question of several items, in the order that the person has given them so far.
type list struct {
	items    []oracle.Item
	selected int
	// meant is set once the person has moved an item, or has been asked whether the order is right as it came.
	meant bool
}

// takes reports a key that selects or moves an item.
func (l *list) takes(key key) bool {
	return l.items != nil && (key == keyUp || key == keyDown || key == keyLeft || key == keyRight)
}

func (l *list) press(key key) {
	to := min(l.selected+1, len(l.items)-1)
	if key == keyUp || key == keyLeft {
		to = max(l.selected-1, 0)
	}
	if to != l.selected && (key == keyLeft || key == keyRight) {
		l.items[to], l.items[l.selected], l.meant = l.items[l.selected], l.items[to], true
	}
	l.selected = to
}

// lines gives each item one line, and shows the selected one whole in a box beneath, unless its line says it all.
// The criterion and that box scroll together.
func (l *list) lines(criterion string, space size, offset int) (lines []string, room scrolling) {
	const boxFrame, leastRows = 2, 3
	room.step = space.height
	heading := "Order these, best first"
	if criterion = strings.TrimSpace(criterion); criterion != "" {
		heading += ": " + criterion
	}
	shown, _ := room.pane(wrap(heading, space.width), space.height/4, offset)
	for _, line := range shown {
		lines = append(lines, bold(line))
	}
	left := space.height - len(lines) - boxFrame
	rows := min(len(l.items), max(left*2/3, leastRows))
	first := min(max(l.selected-rows/2, 0), len(l.items)-rows)
	for at := first; at < first+rows; at++ {
		line := fmt.Sprintf("%2d. %s", at+1, fit(label(l.items[at]), space.width-6))
		if at == l.selected {
			lines = append(lines, bold("› "+line))
		} else {
			lines = append(lines, "  "+line)
		}
	}
	whole := itemLines(l.items[l.selected], space.width-frame)
	if rows == len(l.items) && len(whole) == 1 && strings.TrimSpace(whole[0]) == fit(label(l.items[l.selected]), space.width-6) {
		return append(lines, ""), room
	}
	shown, position := room.pane(whole, left-rows, offset)
	return append(lines, drawBox(fmt.Sprintf("%d of %d", l.selected+1, len(l.items)), position, shown, size{space.width, len(shown)})...), room
}
