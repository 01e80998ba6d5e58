// Package tasks carries "advance this job" tasks, and webhooks' events, on asynq. An advance is only a
// hint: Redis says what a job needs, and the sweeper replaces lost tasks.
package tasks

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"
)

const (
	taskType       = "advance"
	payloadVersion = 1
)

type payload struct {
	Version int    `json:"v"`
	Job     string `json:"job"`
	// Queued is in milliseconds since 1970.
	Queued int64 `json:"queued"`
}

var errNewerFormat = errors.New("the task was queued by a newer release of ranq")

func parsePayload(data []byte) (payload, error) {
	var task payload
	err := json.Unmarshal(data, &task)
	if task.Version > payloadVersion {
		return task, errNewerFormat
	}
	return task, err
}

// Queue is one installation's tasks.
type Queue struct {
	redis  redis.UniversalClient
	name   string
	client *asynq.Client
	nudge  chan struct{}
}

// nudges holds a channel for each queue name, so that whatever queues a task in
// this process can rouse a server in it.
var nudges sync.Map

// New uses the asynq queue with the given name.
func New(client redis.UniversalClient, name string) *Queue {
	stored, _ := nudges.LoadOrStore(name, make(chan struct{}, 1))
	nudge, _ := stored.(chan struct{})
	return &Queue{redis: client, name: name, client: asynq.NewClientFromRedisClient(client), nudge: nudge}
}

// Push queues an advance. Each task has an id of its own, since asynq refuses
// an id for as long as a dead worker's task holds it.
func (q *Queue) Push(ctx context.Context, job string) error {
	data, err := json.Marshal(payload{payloadVersion, job, time.Now().UnixMilli()})
	if err != nil {
		return err
	}
	if _, err := q.client.EnqueueContext(ctx, asynq.NewTask(taskType, data), asynq.Queue(q.name)); err != nil {
		return fmt.Errorf("queue a task: %w", err)
	}
	select {
	case q.nudge <- struct{}{}:
	default:
	}
	return nil
}

// Backlog counts the tasks that wait for a worker. It reads asynq's list itself, since
// asynq's own count also runs MEMORY USAGE, which many managed servers refuse.
func (q *Queue) Backlog() (int, error) {
	count, err := q.redis.LLen(context.Background(), "asynq:{"+q.name+"}:pending").Result()
	if err != nil {
		return 0, fmt.Errorf("read the task queue: %w", err)
	}
	return int(count), nil
}

// Delay returns how long the oldest waiting task has waited.
func (q *Queue) Delay() (time.Duration, error) {
	tasks, err := asynq.NewInspectorFromRedisClient(q.redis).ListPendingTasks(q.name, asynq.PageSize(1))
	if errors.Is(err, asynq.ErrQueueNotFound) || (err == nil && len(tasks) == 0) {
		return 0, nil
	} else if err != nil {
		return 0, fmt.Errorf("read the task queue: %w", err)
	}
	if oldest, _ := parsePayload(tasks[0].Payload); oldest.Queued > 0 {
		return time.Since(time.UnixMilli(oldest.Queued)), nil
	}
	return 0, nil
}

// Remove deletes the queue and its tasks.
func (q *Queue) Remove(ctx context.Context) error {
	err := asynq.NewInspectorFromRedisClient(q.redis).DeleteQueue(q.name, true)
	if err == nil || errors.Is(err, asynq.ErrQueueNotFound) {
		// asynq leaves its counters, of which only the daily ones expire.
		err = q.redis.Del(ctx, "asynq:{"+q.name+"}:processed", "asynq:{"+q.name+"}:failed").Err()
	}
	if err != nil {
		return fmt.Errorf("remove the task queue: %w", err)
	}
	return nil
}
