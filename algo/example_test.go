package algo_test

import (
	"fmt"
	"log"

	"github.com/ranq/ranq/algo"
)

// Rank words by length. A real judge would answer each round's questions at once.
func Example() {
	words := []string{"fig", "banana", "pear", "pineapple", "lemon"}
	planner, err := algo.New(algo.Problem{
		Items: len(words),
		Known: []algo.Comparison{{Winner: 1, Loser: 0}}, // banana beats fig
		Top:   3,
	})
	if err != nil {
		log.Fatal(err)
	}
	for !planner.Done() {
		questions := planner.Propose(16)
		for _, pair := range questions {
			planner.Open(pair)
		}
		for _, pair := range questions {
			winner, loser := pair.A, pair.B
			if len(words[loser]) > len(words[winner]) {
				winner, loser = loser, winner
			}
			planner.Apply(algo.Answer{Comparison: algo.Comparison{Winner: winner, Loser: loser}})
		}
	}
	for i, item := range planner.Order() {
		fmt.Println(i+1, words[item])
	}
	// Output:
	// 1 pineapple
	// 2 banana
	// 3 lemon
}
