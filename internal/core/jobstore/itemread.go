package jobstore

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/wire/ids"
)

const (
	// readBytes bounds the items of one round trip. It is more than any question has.
	readBytes = 2 << 20
	// ReadLength is the most items of one job in one round trip.
	ReadLength = 2000
)

// KEYS: record, items. ARGV: mark, the most bytes, whether the first item may exceed them, fields.
// It reads ever more at once while the items prove small. A missing item is empty.
var readItemsScript = redis.NewScript(`
if redis.call('HGET', KEYS[1], 'mark') ~= ARGV[1] then return {'missing'} end
local reply, room, largest, first, count = {'ok'}, ARGV[2] + 0, 1, 4, 2
while first <= #ARGV do
  for _, item in ipairs(redis.call('HMGET', KEYS[2], unpack(ARGV, first, math.min(first + count - 1, #ARGV)))) do
    item = item or ''
    room, largest = room - #item, math.max(largest, #item)
    if room < 0 and (#reply > 1 or ARGV[3] ~= '1') then return reply end
    reply[#reply + 1] = item
  end
  first, count = first + count, math.max(1, math.min(count * 4, 128, math.floor(room / largest)))
end
return reply
`)

// ItemRead names some of a job's items.
type ItemRead struct {
	Job     ids.Submission
	Indexes []int
	// prefix comes before each index in the hash of items.
	prefix string
}

// ItemPage is the stored JSON of the first of some items.
type ItemPage struct {
	Items []string
	Err   error
}

// ReadItems reads several jobs' items in one round trip, as far as a few megabytes go
// between them. So a page may be short, or empty; that of a lone read has at least one item.
func (s *Store) ReadItems(ctx context.Context, reads ...ItemRead) []ItemPage {
	calls := make([]call, len(reads))
	for i, read := range reads {
		indexes := read.Indexes[:min(len(read.Indexes), ReadLength)]
		args := append(make([]any, 0, 3+len(indexes)), read.Job.Mark, readBytes/len(reads), len(reads) == 1)
		for _, index := range indexes {
			args = append(args, read.prefix+strconv.Itoa(index))
		}
		calls[i] = call{[]string{s.key(read.Job.Job, partRecord), s.key(read.Job.Job, partItems)}, args}
	}
	pages := make([]ItemPage, len(reads))
	for i, command := range s.runAll(ctx, readItemsScript, calls) {
		pages[i].Items, pages[i].Err = outcome(command)
		if at := slices.Index(pages[i].Items, ""); at >= 0 {
			pages[i] = ItemPage{Err: fmt.Errorf("%w: item %d is missing", ErrDamaged, reads[i].Indexes[at])}
		}
	}
	return pages
}
