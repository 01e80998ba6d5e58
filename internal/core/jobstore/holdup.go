package jobstore

import (
	"context"
	"strings"

	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

// Holdup is why a running job's questions get no answers, as the sweeper last found. Any advance clears it.
type Holdup struct {
	// NoJudge is the kind of question that no judge takes, if any.
	NoJudge streams.Kind
	// NoRoom says that some questions wait for room on NATS.
	NoRoom bool
}

// noRoomSuffix follows the kind in the stored form of a Holdup.
const noRoomSuffix = "+room"

// Holdup reads the record's Unserved.
func (r Record) Holdup() Holdup {
	kind, noRoom := strings.CutSuffix(r.Unserved, noRoomSuffix)
	return Holdup{streams.Kind(kind), noRoom}
}

// ARGV: mark, the holdup.
var holdupScript = jobScript(`
redis.call('HSET', record, 'unserved', ARGV[2])
return {'ok'}
`)

// SetHoldup notes why a job waits, or with the zero value that nothing holds it up.
func (s *Store) SetHoldup(ctx context.Context, job ids.Submission, holdup Holdup) error {
	text := string(holdup.NoJudge)
	if holdup.NoRoom {
		text += noRoomSuffix
	}
	_, err := s.run(ctx, holdupScript, job.Job, job.Mark, text)
	return err
}
