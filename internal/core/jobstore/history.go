package jobstore

import (
	"context"

	"github.com/ranq/ranq/internal/wire/ids"
)

// Reply is a verdict, an error, a skip or a refusal in a job's log, with what was asked.
type Reply struct {
	Event
	Asked Question
	// TakenBack says that a user has retracted it.
	TakenBack bool
}

// Replies reads a job's whole log, and returns its replies, oldest first. A judge's skips of one question are one reply.
func (s *Store) Replies(ctx context.Context, view View) ([]Reply, error) {
	var replies []Reply
	type skipBy struct {
		question ids.Key
		judge    string
	}
	lists, retracted, skips := map[ids.Key][]int{}, map[ids.Key]bool{}, map[skipBy]int{}
	_, err := s.ReadEvents(ctx, view.Job, view.Settings.Items, 0, func(event Event) {
		for _, asked := range event.Questions() {
			if asked.List != nil {
				lists[asked.Key] = asked.List
			}
		}
		reply, skip := Reply{Event: event, Asked: Question{event.Question, lists[event.Question]}}, skipBy{event.Question, event.Judge}
		switch earlier, again := skips[skip]; {
		case event.Skipped && again:
			replies[earlier] = reply
		case event.Skipped:
			skips[skip], replies = len(replies), append(replies, reply)
		case event.Verdict() || event.Error != "" || event.Refused:
			replies = append(replies, reply)
		}
		for _, key := range event.Retractions() {
			retracted[key] = true
		}
	})
	for i := range replies {
		replies[i].TakenBack = retracted[replies[i].Question]
	}
	return replies, err
}

// Forgiveness returns the event that takes back a job's refusals, so that those
// questions may be asked again. It is nil if there are none.
func (s *Store) Forgiveness(ctx context.Context, view View) (*Event, error) {
	replies, err := s.Replies(ctx, view)
	var refused []ids.Key
	for _, reply := range replies {
		if reply.Refused && !reply.TakenBack {
			refused = append(refused, reply.Question)
		}
	}
	if err != nil || refused == nil {
		return nil, err
	}
	return &Event{Retracted: refused}, nil
}
