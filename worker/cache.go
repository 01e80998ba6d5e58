package worker

import (
	"container/list"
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
// Large jobs that are in use stay beyond the limit, as many as can be advanced at
// once. Loading them again for every advance would take as much memory, and make
// the cost of an answer grow with the job.
type cache struct {
	mutex             sync.Mutex
	limit, spareLarge int
	small, large      shelf
	elements          map[string]*list.Element
	// out holds, for each job that is out, a channel that closes when it is back.
	out map[string]chan struct{}
}

// shelf holds *hotJob, newest first, and counts their items.
type shelf struct {
	list.List
	items int
}

func newCache(items, concurrency int) *cache {
	return &cache{limit: items, spareLarge: concurrency, elements: map[string]*list.Element{}, out: map[string]chan struct{}{}}
}

// take waits for a job's turn, and returns its state or nil.
func (c *cache) take(id string) *hotJob {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for back := c.out[id]; back != nil; back = c.out[id] {
		c.mutex.Unlock()
		<-back
		c.mutex.Lock()
	}
	c.out[id] = make(chan struct{})
	return c.remove(c.elements[id])
}

// takeQuick takes a job's turn only if its state is here, and quick to advance. Otherwise it returns nil.
func (c *cache) takeQuick(submission ids.Submission) *hotJob {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	element := c.elements[submission.Job]
	if job := held(element); job == nil || job.mark != submission.Mark || job.slow || job.Settings().Items > quickSize {
		return nil
	}
	c.out[submission.Job] = make(chan struct{})
	return c.remove(element)
}

// put ends a job's turn, and keeps its state if there is one.
func (c *cache) put(id string, job *hotJob) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	close(c.out[id])
	delete(c.out, id)
	if job == nil {
		return
	}
	job.size, job.used = max(job.Size(), leastSize)+job.Bulk(), time.Now()
	shelf := c.shelfOf(job)
	c.elements[id] = shelf.PushFront(job)
	shelf.items += job.size
	for c.small.items+c.large.items > c.limit {
		if c.remove(c.leastWanted(job.used)) == nil {
			return
		}
	}
}

// leastWanted returns the job to drop from a cache that is over its limit, or nil if all must stay.
func (c *cache) leastWanted(now time.Time) *list.Element {
	if oldest := c.large.Back(); oldest != nil && (c.large.Len() > c.spareLarge || now.Sub(held(oldest).used) > largeIdle) {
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
