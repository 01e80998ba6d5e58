package worker

import (
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ranq/ranq/internal/core/jobstate"
	"github.com/ranq/ranq/internal/core/jobstore"
)

func TestLargeJobsInUseStayInTheCache(t *testing.T) {
	t.Parallel()
	const limit, concurrency = 2000, 2
	c := newCache(limit, concurrency)
	// advance reports whether the job had to be loaded.
	advance := func(id string, items int) (loaded bool) {
		job, _ := c.take(id)
		if job == nil {
			state, err := jobstate.New(jobstore.Settings{Items: items, Algorithm: "balanced"}, jobstore.Known{}, 0, nil)
			if err != nil {
				t.Fatal(err)
			}
			job, loaded = &hotJob{Job: state, id: id}, true
		}
		c.put(id, job)
		return loaded
	}
	for round := range 5 {
		for id, items := range map[string]int{"over the limit": limit + 1, "half of it": limit / 2, "small": 5, "another": 5} {
			if advance(id, items) && round > 0 {
				t.Fatalf("%q was loaded again", id)
			}
		}
	}
	for i := range 100 {
		advance(strconv.Itoa(i), 5)
	}
	if c.large.Len() != 2 || c.small.items != limit/smallParts {
		t.Errorf("a crowd leaves %d large jobs and %d items of small ones; want 2 and %d", c.large.Len(), c.small.items, limit/smallParts)
	}
	advance("a third", limit)
	if c.large.Len() != concurrency {
		t.Errorf("%d large jobs stay beyond the limit; want %d", c.large.Len(), concurrency)
	}
	for element := c.large.Front(); element != nil; element = element.Next() {
		held(element).used = time.Now().Add(-2 * largeIdle)
	}
	advance("small", 5)
	if total := c.small.items + c.large.items; total > limit {
		t.Errorf("idle jobs keep the cache at %d items, over its limit of %d", total, limit)
	}
}

// newHotJob makes a job of any size quickly, as its planner has two items whatever it counts for.
func newHotJob(t *testing.T, id string, settings jobstore.Settings) *hotJob {
	t.Helper()
	state, err := jobstate.New(jobstore.Settings{Items: 2, Algorithm: "balanced"}, jobstore.Known{}, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	snapshot, err := state.Snapshot()
	if err == nil {
		state, err = jobstate.Restore(settings, snapshot)
	}
	if err != nil {
		t.Fatal(err)
	}
	return &hotJob{Job: state, id: id}
}

func TestLongTextsCountInTheCache(t *testing.T) {
	t.Parallel()
	const fitting = 20
	c := newCache(fitting*leastSize, 8)
	for i := range fitting {
		id := strconv.Itoa(i)
		c.take(id)
		c.put(id, newHotJob(t, id, jobstore.Settings{Items: 2, Criterion: strings.Repeat("x", 64<<10)}))
	}
	if len(c.elements) == fitting {
		t.Error("as many jobs stay as if they had no criterion")
	}
}

// turnOf advances a job of so many items, and reports whether it had to be loaded.
func turnOf(t *testing.T, c *cache, id string, items int) (loaded bool) {
	t.Helper()
	job, _ := c.take(id)
	c.put(id, newHotJob(t, id, jobstore.Settings{Items: items}))
	return job == nil
}

func TestLargeJobsAreBoundedTogether(t *testing.T) {
	t.Parallel()
	const limit = 500_000
	c := newCache(limit, 8)
	for i := range 8 {
		turnOf(t, c, strconv.Itoa(i), 200_000)
	}
	if c.large.items != 400_000 {
		t.Errorf("eight large jobs leave %d items; want the two jobs that fit", c.large.items)
	}
	for round := range 3 {
		for id, items := range map[string]int{"over the limit": 2 * limit, "modest": spareItems, "small": 5} {
			if turnOf(t, c, id, items) && round > 0 {
				t.Errorf("%q was loaded again", id)
			}
		}
	}
}

func TestLargeJobsThatDoNotFitTogetherTakeTurns(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		const items = 300_000
		c := newCache(500_000, 8)
		turnOf(t, c, "first", items)
		turnOf(t, c, "second", items)
		if job, _ := c.take("first"); job != nil || c.large.Len() > 0 {
			t.Fatalf("%d large jobs stay beside the one that is being loaded", c.large.Len())
		}
		taken := make(chan bool, 1)
		go func() { _, ok := c.take("second"); taken <- ok }()
		synctest.Wait()
		if len(taken) > 0 {
			t.Error("both jobs are loaded at once")
		}
		if _, ok := c.take("second"); ok {
			t.Error("a second task for the waiting job has a turn too")
		}
		turnOf(t, c, "small", 5)
		c.put("first", nil)
		if !<-taken {
			t.Error("the waiting job got no turn")
		}
	})
}
