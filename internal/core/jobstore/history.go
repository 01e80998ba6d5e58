package jobstore

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/ranq/ranq/internal/wire/ids"
)

// Reply is a verdict, an error, a skip or a refusal in a job's log, with what was asked.
type Reply struct {
	Event
	Asked Question
	// TakenBack says that a user has retracted it. ReadReplies cannot know that yet, and leaves it false.
	TakenBack bool
}

// ReadReplies calls visit with each reply in a job's log, oldest first, and keeps none.
// It returns the questions whose replies a user has taken back.
func (s *Store) ReadReplies(ctx context.Context, view View, visit func(Reply)) (takenBack map[ids.Key]bool, err error) {
	lists, takenBack := map[ids.Key][]int{}, map[ids.Key]bool{}
	_, err = s.ReadEvents(ctx, view.Job, view.Settings.Items, 0, func(event Event) {
		for _, asked := range event.Questions() {
			if asked.List != nil {
				lists[asked.Key] = asked.List
			}
		}
		if event.Verdict() || event.Error != "" || event.Skipped || event.Refused {
			visit(Reply{Event: event, Asked: Question{event.Question, lists[event.Question]}})
		}
		if event.Verdict() {
			delete(lists, event.Question)
		}
		for _, key := range event.Retractions() {
			takenBack[key] = true
		}
	})
	return takenBack, err
}

// Standing returns the questions of the chosen replies that have not been taken back, and whether any reply was chosen at all.
func (s *Store) Standing(ctx context.Context, view View, chosen func(Reply) bool) (keys []ids.Key, found bool, err error) {
	takenBack, err := s.ReadReplies(ctx, view, func(reply Reply) {
		if chosen(reply) {
			keys, found = append(keys, reply.Question), true
		}
	})
	return slices.DeleteFunc(keys, func(key ids.Key) bool { return takenBack[key] }), found, err
}

// Forgiveness returns the event that takes back a job's refusals, so that those
// questions may be asked again. It is nil if there are none.
func (s *Store) Forgiveness(ctx context.Context, view View) (*Event, error) {
	refused, _, err := s.Standing(ctx, view, func(reply Reply) bool { return reply.Refused })
	if err != nil || len(refused) == 0 {
		return nil, err
	}
	return &Event{Retracted: refused}, nil
}

// Trail is a job's replies but for skips, as they stood at one moment. It holds
// only its retractions and the ids of its items; Read fetches the replies.
type Trail struct {
	// HasLists says that some reply is to a list.
	HasLists bool

	store     *Store
	view      View
	length    int
	takenBack map[ids.Key]bool
	itemIDs   map[int]string
}

// NamedReply is a reply of a Trail, with ids for its question and its items.
type NamedReply struct {
	Reply
	ID string
	// Shown has the items as shown, and Ranked those of a list's Order.
	Shown, Ranked []string
}

// Trail takes a pass over a job's log. With aliases, it names the items as judges know them.
func (s *Store) Trail(ctx context.Context, view View, aliases bool) (trail Trail, err error) {
	trail = Trail{store: s, view: view, itemIDs: map[int]string{}}
	trail.takenBack, err = s.ReadReplies(ctx, view, func(reply Reply) {
		if reply.Skipped {
			return
		}
		trail.length++
		trail.HasLists = trail.HasLists || reply.Asked.List != nil
		for _, item := range reply.Asked.Items() {
			trail.itemIDs[item] = ""
		}
	})
	for indexes := slices.Collect(maps.Keys(trail.itemIDs)); err == nil && len(indexes) > 0; {
		var some []string
		some, err = s.someIDs(ctx, view, indexes, aliases)
		for i, id := range some {
			trail.itemIDs[indexes[i]] = id
		}
		indexes = indexes[len(some):]
	}
	return trail, err
}

// someIDs returns the ids of the first of some items.
func (s *Store) someIDs(ctx context.Context, view View, indexes []int, aliases bool) (names []string, err error) {
	if view.Settings.HideIDs && !aliases {
		rows, err := s.SomeRows(ctx, view.Submission, indexes)
		for _, row := range rows {
			names = append(names, row.ID)
		}
		return names, err
	}
	items, err := s.SomeItems(ctx, view.Submission, indexes)
	for _, item := range items {
		names = append(names, item.ID)
	}
	return names, err
}

// Read calls visit with each reply, oldest first, until it fails. If the job has been
// deleted meanwhile it reports ErrNotFound, so that no part passes for the whole.
func (t Trail) Read(ctx context.Context, visit func(NamedReply) error) error {
	reading, stop := context.WithCancel(ctx)
	defer stop()
	var failure error
	left := t.length
	_, err := t.store.ReadReplies(reading, t.view, func(reply Reply) {
		if reply.Skipped || left == 0 || failure != nil {
			return
		}
		left--
		reply.TakenBack = reply.Verdict() && t.takenBack[reply.Question]
		id := ids.Question{Submission: t.view.Submission, Key: reply.Question}
		if failure = visit(NamedReply{reply, id.String(), t.named(reply.Asked.Items()), t.named(reply.Order)}); failure != nil {
			stop()
		}
	})
	if err := cmp.Or(failure, err); err != nil {
		return err
	}
	record, err := t.store.Record(ctx, t.view.Job)
	if err == nil && record.Mark != t.view.Mark {
		return ErrNotFound
	}
	return err
}

func (t Trail) named(items []int) (names []string) {
	for _, item := range items {
		names = append(names, t.itemIDs[item])
	}
	return names
}
