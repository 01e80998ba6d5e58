// Package price turns a dry run into what a job would ask and spend.
package price

import (
	"errors"
	"math"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/oracle/llm"
)

// Within cuts a dry run short at a budget of questions. 0 is no budget.
func Within(run algo.Forecast, budget int) algo.Forecast {
	if budget > 0 && run.Questions > budget {
		share := float64(budget) / float64(run.Questions)
		run.Questions, run.Rounds, run.Shown = budget, int(math.Ceil(share*float64(run.Rounds))), int(math.Round(share*float64(run.Shown)))
	}
	return run
}

// Usage estimates so many questions that show so many items in all, taking their sizes to be as even as they can be.
func Usage(preview *llm.Preview, questions, shown int) (oracle.Usage, error) {
	if questions == 0 {
		return oracle.Usage{}, nil
	}
	size, longer := shown/questions, shown%questions
	each, err := preview.Usage(size)
	total := Times(each, float64(questions-longer))
	if longer == 0 {
		return total, err
	}
	each, longerErr := preview.Usage(size + 1)
	return total.Plus(Times(each, float64(longer))), errors.Join(err, longerErr)
}

// Times scales a usage.
func Times(usage oracle.Usage, factor float64) oracle.Usage {
	scale := func(tokens int64) int64 { return int64(math.Round(float64(tokens) * factor)) }
	return oracle.Usage{InputTokens: scale(usage.InputTokens), OutputTokens: scale(usage.OutputTokens), Cost: usage.Cost * factor}
}
