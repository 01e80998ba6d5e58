package terminal

import (
	"context"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
)

// pollPause is how soon a new size or a doubtful press is noticed. Polling
// works on Windows too, which has no signal for a resize.
const pollPause = 40 * time.Millisecond

// screen shows a view on a terminal, and passes on the keys that the person means.
type screen struct {
	tty   *tty
	view  view
	lease dispatch.Lease
	// shown is when the question appeared, and active when a key last came.
	shown, active time.Time

	size  size
	room  scrolling
	drawn []string
	held  heldKeys
	// quit stays set once the person has quit, or the context or the terminal has ended.
	quit bool
}

// show puts a question on the screen, or with the zero one none.
func (s *screen) show(lease dispatch.Lease) {
	s.lease = lease
	s.draw()
}

func (s *screen) draw() {
	s.size = s.tty.size()
	another := s.view.page.id != s.lease.Question.ID
	if width := textWidth(s.size); another || s.view.page.width != width {
		s.view.page = newPage(s.lease.Question, width)
	}
	if another {
		s.shown, s.view.offset, s.view.list = time.Now(), 0, list{items: slices.Clone(s.lease.Items)}
	}
	var lines []string
	lines, s.room = s.view.render(s.size)
	s.view.offset = min(s.view.offset, s.room.most)
	if !slices.Equal(lines, s.drawn) {
		s.tty.draw(lines)
		s.drawn = lines
	}
}

// await scrolls and redraws until a key asks for something else. It returns
// keyNone once done has closed, and keyQuit when ctx or the terminal ends.
func (s *screen) await(ctx context.Context, done <-chan struct{}) key {
	poll := time.NewTicker(pollPause)
	defer poll.Stop()
	for !s.quit {
		var meant press
		select {
		case <-ctx.Done():
			s.quit = true
		case <-done:
			return keyNone
		case pressed, open := <-s.tty.presses:
			s.active, s.quit = pressed.at, !open || pressed.key == keyQuit
			if !s.quit && !s.move(pressed.key) {
				meant = s.held.take(pressed)
			}
		case <-poll.C:
			if len(s.tty.presses) == 0 {
				meant = s.held.settled(time.Now())
			}
			if s.tty.size() != s.size {
				s.move(keyRedraw)
			}
		}
		if s.allows(meant) {
			return meant.key
		}
	}
	return keyQuit
}

// move reports whether the key was one that only changes the view.
func (s *screen) move(key key) bool {
	switch {
	case s.view.list.takes(key):
		if time.Since(s.shown) >= glance {
			s.view.list.press(key)
		}
		s.view.offset = 0
	case key == keyUp:
		s.view.offset--
	case key == keyDown:
		s.view.offset++
	case key == keyPageUp:
		s.view.offset -= s.room.step
	case key == keyPageDown:
		s.view.offset += s.room.step
	case key == keyRedraw:
		s.drawn = nil
	default:
		return false
	}
	s.view.offset = max(s.view.offset, 0)
	s.draw()
	return true
}

// allows keeps a key from deciding a question that the person cannot have seen.
func (s *screen) allows(p press) bool {
	seen := s.lease.Question.ID != "" && s.size.usable() && p.at.Sub(s.shown) >= glance
	switch p.key {
	case keyLeft, keyRight, keyTie, keySkip:
		return seen
	case keyEnter:
		return seen || s.lease.Items == nil
	}
	return p.key != keyNone
}
