// Command gojudge serves the oracle "default": the shorter text wins. Put your own rule in judge.
package main

import (
	"context"
	"log"
	"os"
	"os/signal"
	"syscall"

	"github.com/nats-io/nats.go"

	"github.com/ranq/ranq/oracle"
)

func judge(_ context.Context, question oracle.Question) (oracle.Answer, error) {
	switch a, b := len(question.A.Text), len(question.B.Text); {
	case a < b:
		return oracle.Answer{Winner: oracle.A}, nil
	case b < a:
		return oracle.Answer{Winner: oracle.B}, nil
	}
	return oracle.Answer{Winner: oracle.Tie}, nil
}

func main() {
	conn, err := nats.Connect(os.Getenv("RANQ_NATS_URL"), nats.MaxReconnects(-1))
	if err != nil {
		log.Fatal(err)
	}
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	if err := oracle.Serve(ctx, conn, "default", oracle.JudgeFunc(judge), oracle.Options{Name: "shorter"}); err != nil {
		log.Fatal(err)
	}
}
