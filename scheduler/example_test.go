package scheduler_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/ranq/ranq/scheduler"
)

var fruit = []scheduler.Item{{ID: "banana"}, {ID: "fig"}, {ID: "pineapple"}, {ID: "pear"}}

func Example() {
	redisClient, stop := startRanq() // Yours is a redis.NewClient, with workers and judges elsewhere.
	defer stop()
	ctx := context.Background()

	client, err := scheduler.NewClient(redisClient, scheduler.Options{})
	if err != nil {
		log.Panic(err)
	}
	job, err := client.Submit(ctx, scheduler.Spec{Criterion: "shortest", Items: fruit})
	if err != nil {
		log.Panic(err)
	}
	if job, err = client.Wait(ctx, job.ID); err != nil {
		log.Panic(err)
	}
	for _, item := range job.Ranking {
		fmt.Println(item.Rank, item.ID)
	}
	// Output:
	// 1 fig
	// 2 pear
	// 3 banana
	// 4 pineapple
}

func ExampleClient_Submit() {
	client, stop := startClient()
	defer stop()

	// With an id, a submit can be sent again after any failure.
	spec := scheduler.Spec{ID: "order-1234", Items: fruit}
	for range 2 {
		job, err := client.Submit(context.Background(), spec)
		fmt.Println(job.ID, err)
	}
	spec.Top = 1
	_, err := client.Submit(context.Background(), spec)
	fmt.Println(errors.Is(err, scheduler.ErrConflict), err)
	// Output:
	// order-1234 <nil>
	// order-1234 <nil>
	// true the job "order-1234" exists with another spec
}

func ExampleClient_Watch() {
	client, stop := startClient()
	defer stop()
	ctx := context.Background()

	job, err := client.Submit(ctx, scheduler.Spec{Items: fruit, Top: 1})
	if err != nil {
		log.Panic(err)
	}
	for status, err := range client.Watch(ctx, job.ID) {
		switch {
		case err != nil:
			log.Panic(err)
		case status.State == scheduler.Running:
			log.Printf("%d answers, about %d to go", status.Stats.Answers, status.Stats.Remaining)
		default:
			fmt.Println(status.State, status.Ranking[0].ID)
		}
	}
	// Output: done fig
}

func ExampleClient_Resume() {
	client, stop := startClient()
	defer stop()
	ctx := context.Background()

	job, err := client.Submit(ctx, scheduler.Spec{ID: "thrifty", Items: fruit, Budget: 2})
	if err != nil {
		log.Panic(err)
	}
	job, err = client.Wait(ctx, job.ID)
	if errors.Is(err, scheduler.ErrNotDone) && job.Cause == scheduler.CauseBudget {
		fmt.Println(err)
		if _, err := client.Resume(ctx, job.ID, scheduler.ResumeOptions{Budget: 10}); err != nil {
			log.Panic(err)
		}
		job, err = client.Wait(ctx, job.ID)
	}
	fmt.Println(job.State, err)
	// Output:
	// the job thrifty has paused: its budget of 2 questions is spent
	// done <nil>
}
