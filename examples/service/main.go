// Command service submits a job to the Redis of RANQ_REDIS_URL, waits, and prints the ranking.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/scheduler"
)

func main() {
	ctx := context.Background()
	options := must(redis.ParseURL(os.Getenv("RANQ_REDIS_URL")))
	client := must(scheduler.NewClient(redis.NewClient(options), scheduler.Options{}))
	job := must(client.Submit(ctx, scheduler.Spec{
		Criterion: "the shorter word",
		Items:     []scheduler.Item{{ID: "banana"}, {ID: "fig"}, {ID: "pear"}},
	}))
	for _, item := range must(client.Wait(ctx, job.ID)).Ranking {
		fmt.Println(item.Rank, item.ID)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
