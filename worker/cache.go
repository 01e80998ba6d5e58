package worker

import (
	"container/list"
	"maps"
	"sync"
	"time"

	"github.com/ranq/ranq/internal/core/jobstate"
	"github.com/ranq/ranq/internal/wire/ids"
)

const (
	// leastSize is what a small job's planner counts for in the cache, in items.
	leastSize = 100
	// A job is large if it takes more than one of so many parts of the cache.
	largeParts = 10
	// Small jobs keep one of so many parts of the cache, whatever the large ones take.
	smallParts = 4
	// spareItems is what large jobs may hold beside the largest, when together they are beyond the limit.
	spareItems = 100_000
	// largeIdle is how long after its last advance a large job may stay beyond the cache's limit.
	largeIdle = 10 * time.Minute
	// A job is quick, and so advanced along with others, up to this size in items and this time to plan.
	quickSize = 5000
	quickPlan = 10 * time.Millisecond
)

// hotJob is a job's state in memory, as of some position in its log.
type hotJob struct {
	*jobstate.Job
	id, mark string
	// unsaved marks a state that the stored snapshot does not lead to.
	unsaved bool
	// control is the job's when the state was last brought up to date. A retraction or a new budget moves it.
	control int
	// slow marks a job whose last advance would have held others up.
	slow bool
	size int
	used time.Time
}

// logFrom returns where an advance must start to read the log: at the last entry that
// the state has applied, to see that it is still there. With no state it reads none.
func (h *hotJob) logFrom() int {
	if h == nil {
		return -1
	}
	return max(h.Position()-1, 0)
}

func (h *hotJob) unless(dropped bool) *hotJob {
	if dropped {
		return nil
	}
	return h
}

// cache keeps the most recently advanced jobs. An advance takes its job out,
// so no two goroutines ever share one.
//
// Large jobs that are in use stay beyond the limit: the largest, and spareItems of
// others, as many as can be advanced at once. Loading them again for every advance would
// take as much memory, and make the cost of an answer grow with the job. Those that
// do not fit together take turns, so that their advances keep to the same bound.
type cache struct {
	mutex             sync.Mutex
	limit, spareLarge int
	small, large      shelf
	elements          map[string]*list.Element
	// out holds, for each job that is out, a channel that closes when it is back.
	out map[string]chan struct{}
	// wanted holds the jobs whose turn is waited for.
	wanted map[string]bool
	// lent holds the sizes of the large jobs that are out.
	lent map[string]int
	// recent holds the large jobs of the last largeIdle, whether they were kept or not.
	recent map[string]largeUse
}

type largeUse struct {
	size int
	used time.Time
}

// weight sums up some large jobs.
type weight struct{ items, largest int }

func (w weight) with(size int) weight { return weight{w.items + size, max(w.largest, size)} }

func (w weight) fits(limit int) bool { return w.items <= max(limit, w.largest+spareItems) }

// shelf holds *hotJob, newest first, and counts their items.
type shelf struct {
	list.List
	items int
}

func newCache(items, concurrency int) *cache {
	return &cache{
		limit: items, spareLarge: concurrency, elements: map[string]*list.Element{},
		out: map[string]chan struct{}{}, wanted: map[string]bool{}, lent: map[string]int{}, recent: map[string]largeUse{},
	}
}

// take waits for a job's turn, and returns its state or nil. It reports false at once if another
// caller is waiting for that, whose turn will do for both: waiting would fill the worker's places.
func (c *cache) take(id string) (job *hotJob, taken bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.wanted[id] {
		return nil, false
	}
	c.wanted[id] = true
	defer delete(c.wanted, id)
	for back := c.awaited(id); back != nil; back = c.awaited(id) {
		c.mutex.Unlock()
		<-back
		c.mutex.Lock()
	}
	return c.lend(id), true
}

// awaited returns the end of a turn that a job must wait for, if any: its
// own, or that of a large job which leaves no room to load it again.
func (c *cache) awaited(id string) chan struct{} {
	if last, large := c.recent[id]; large && c.out[id] == nil && c.elements[id] == nil && !c.lentWeight().with(last.size).fits(c.limit) {
		for other := range c.lent {
			return c.out[other]
		}
	}
	return c.out[id]
}

// lend starts a job's turn, and makes room for a large one that must be loaded again.
func (c *cache) lend(id string) *hotJob {
	c.out[id] = make(chan struct{})
	job := c.remove(c.elements[id])
	if last, large := c.recent[id]; large {
		c.lent[id] = last.size
		c.trim(time.Now())
	}
	return job
}

func (c *cache) lentWeight() (lent weight) {
	for _, size := range c.lent {
		lent = lent.with(size)
	}
	return lent
}

// takeQuick takes a job's turn only if its state is here, and quick to advance. Otherwise it returns nil.
func (c *cache) takeQuick(submission ids.Submission) *hotJob {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if job := held(c.elements[submission.Job]); job == nil || job.mark != submission.Mark || job.slow || job.Settings().Items > quickSize {
		return nil
	}
	return c.lend(submission.Job)
}

// put ends a job's turn, and keeps its state if there is one.
func (c *cache) put(id string, job *hotJob) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	close(c.out[id])
	delete(c.out, id)
	delete(c.lent, id)
	if job == nil {
		return
	}
	job.size, job.used = max(job.Size(), leastSize)+job.Bulk(), time.Now()
	shelf := c.shelfOf(job)
	c.elements[id] = shelf.PushFront(job)
	shelf.items += job.size
	delete(c.recent, id)
	if shelf == &c.large {
		maps.DeleteFunc(c.recent, func(other string, last largeUse) bool {
			return job.used.Sub(last.used) > largeIdle && c.elements[other] == nil
		})
		c.recent[id] = largeUse{job.size, job.used}
	}
	c.trim(job.used)
}

func (c *cache) trim(now time.Time) {
	for lent := c.lentWeight(); c.small.items+c.large.items+lent.items > c.limit; {
		if c.remove(c.leastWanted(now, lent)) == nil {
			return
		}
	}
}

// leastWanted returns the job to drop from a cache that is over its limit, or nil if all must stay.
func (c *cache) leastWanted(now time.Time, lent weight) *list.Element {
	large := lent
	for element := c.large.Front(); element != nil; element = element.Next() {
		large = large.with(held(element).size)
	}
	if oldest := c.large.Back(); oldest != nil && (!large.fits(c.limit) || c.large.Len() > c.spareLarge || now.Sub(held(oldest).used) > largeIdle) {
		return oldest
	}
	if c.small.items > c.limit/smallParts {
		return c.small.Back()
	}
	return nil
}

func (c *cache) shelfOf(job *hotJob) *shelf {
	if job.size > c.limit/largeParts {
		return &c.large
	}
	return &c.small
}

func (c *cache) remove(element *list.Element) *hotJob {
	job := held(element)
	if job != nil {
		shelf := c.shelfOf(job)
		shelf.Remove(element)
		shelf.items -= job.size
		delete(c.elements, job.id)
	}
	return job
}

func held(element *list.Element) *hotJob {
	if element == nil {
		return nil
	}
	job, _ := element.Value.(*hotJob)
	return job
}
