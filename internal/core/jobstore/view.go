package jobstore

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/core/trust"
)

// Settings is the part of a job that is fixed at its submission.
type Settings struct {
	Criterion string `json:"criterion"`
	Items     int    `json:"items"`
	Top       int    `json:"top,omitempty"`
	// Algorithm is the planner that the job starts with, never "auto".
	Algorithm string `json:"algorithm"`
	// Checked has a balanced job check its judge, and go over to robust if it errs.
	Checked bool `json:"checked,omitempty"`
	// ListSize is the most items in a question; 0 is a pair.
	ListSize int `json:"list_size,omitempty"`
	// Parallel is the most open questions; -1 is as many as any job may have.
	Parallel   int    `json:"parallel"`
	BothOrders bool   `json:"both_orders,omitempty"`
	Seed       int64  `json:"seed,omitempty"`
	Notice     string `json:"notice,omitempty"`
	// Metadata is the caller's own, and only handed back.
	Metadata map[string]string `json:"metadata,omitempty"`
	// Columns are those of the user's table, in order, if the job keeps one.
	Columns []Column `json:"columns,omitempty"`
	// HideIDs says that the stored items have aliases for ids.
	HideIDs bool `json:"hide_ids,omitempty"`
}

// View is a job as its users see it, at one moment.
type View struct {
	Record
	Settings Settings
	Stats    Stats
	// Report is as of the last time that the whole ranking was written.
	Report  trust.Report
	Ranking []trust.Place
	// Delivery is zero until the latest stop's webhook has been tried.
	Delivery Delivery
}

// Algorithm returns the planner in use.
func (v View) Algorithm() string { return cmp.Or(v.Stats.Algorithm, v.Settings.Algorithm) }

// View reads a job without its ranking.
func (s *Store) View(ctx context.Context, job string) (View, error) {
	return parseView(job, s.viewFields(ctx, s.redis, job))
}

// Views reads many jobs without their rankings. It leaves out those that are
// gone, damaged or of a newer format.
func (s *Store) Views(ctx context.Context, jobs []string) ([]View, error) {
	pipe := s.redis.Pipeline()
	commands := make([]*redis.SliceCmd, len(jobs))
	for i, job := range jobs {
		commands[i] = s.viewFields(ctx, pipe, job)
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, fmt.Errorf("redis: %w", err)
	}
	var views []View
	for i, job := range jobs {
		if view, err := parseView(job, commands[i]); err == nil {
			views = append(views, view)
		}
	}
	return views, nil
}

// ViewRanked reads a job and its ranking together.
func (s *Store) ViewRanked(ctx context.Context, job string) (View, error) {
	pipe := s.redis.Pipeline()
	record := s.viewFields(ctx, pipe, job)
	ranking := pipe.Get(ctx, s.key(job, partRanking))
	// Not MULTI, which a full Redis refuses even for reads: the second look at
	// the record shows whether the job moved in between.
	again := s.viewFields(ctx, pipe, job)
	if _, err := pipe.Exec(ctx); err != nil && !errors.Is(err, redis.Nil) {
		return View{}, fmt.Errorf("redis: %w", err)
	}
	view, err := parseView(job, record)
	if err != nil {
		return View{}, err
	}
	later, err := parseView(job, again)
	if err != nil {
		return View{}, err
	}
	if later.Mark != view.Mark || later.Control != view.Control || later.State != view.State {
		return s.ViewRanked(ctx, job)
	}
	view.Ranking, err = parsePlaces(ranking.Val(), view.Settings.Items)
	return view, err
}

func (s *Store) viewFields(ctx context.Context, client redis.Cmdable, job string) *redis.SliceCmd {
	return client.HMGet(ctx, s.key(job, partRecord), append([]string{"v", "settings", "stats", "report", "delivery"}, recordFields...)...)
}

func parseView(job string, command *redis.SliceCmd) (View, error) {
	values, err := fields(command)
	if err != nil {
		return View{}, err
	}
	view := View{Record: parseRecord(job, values[4:]), Stats: parseStats(values[1])}
	if values[2] != "" {
		_ = json.Unmarshal([]byte(values[2]), &view.Report) // It only comments on the ranking.
	}
	if values[3] != "" {
		_ = json.Unmarshal([]byte(values[3]), &view.Delivery) // Nothing depends on it.
	}
	if err := json.Unmarshal([]byte(values[0]), &view.Settings); err != nil {
		return View{}, fmt.Errorf("%w: the settings: %w", ErrDamaged, err)
	}
	return view, nil
}
