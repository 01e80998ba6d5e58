package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/scheduler"
)

// jobFlags describe a job whose items and known comparisons are in files.
type jobFlags struct {
	spec scheduler.Spec
	fileFlags
}

func (f *jobFlags) register(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.StringVar(&f.spec.Criterion, "by", "", "the criterion: what makes one item better than another")
	flags.IntVar(&f.spec.Top, "top", 0, "rank only the best so many")
	flags.StringVar(&f.spec.Algorithm, "algorithm", string(algo.Auto), algorithmNames())
	flags.IntVar(&f.spec.Parallel, "parallel", 0, "most questions open at once; -1 is up to 50,000 (default 16, or 1 for human)")
	flags.IntVar(&f.spec.Budget, "budget", 0, "most questions to ask")
	flags.Float64Var(&f.spec.MaxCost, "max-cost", 0, "pause once the judge's reported cost reaches this")
	flags.Int64Var(&f.spec.MaxTokens, "max-tokens", 0, "pause once the judge's reported tokens, in and out, reach this")
	flags.IntVar(&f.spec.ListSize, "list-size", 2, "most items in one question, up to 50; a model orders many in one call")
	flags.BoolVar(&f.spec.HintOrder, "hint-order", false, "the input is roughly in order, best first; this only helps to choose questions")
	flags.BoolVar(&f.spec.BothOrders, "both-orders", false, "ask each question both ways round; a disagreement on a pair is a tie")
	flags.Int64Var(&f.spec.Seed, "seed", 0, "decides all randomness")
	f.fileFlags.register(flags)
}

func algorithmNames() string {
	var names []string
	for _, algorithm := range algo.Algorithms() {
		names = append(names, string(algorithm))
	}
	return strings.Join(names, ", ")
}

// check refuses bad values before any file is read, and in the flags' own names.
func (f *jobFlags) check() error {
	switch {
	case f.spec.Top < 0:
		return fmt.Errorf("--top is %d; it must be 1 or more", f.spec.Top)
	case f.spec.Parallel < -1:
		return fmt.Errorf("--parallel is %d; it must be 1 or more, or -1 for no limit", f.spec.Parallel)
	case f.spec.Budget < 0:
		return fmt.Errorf("--budget is %d; it must be 1 or more", f.spec.Budget)
	case f.spec.ListSize < 2 || f.spec.ListSize > scheduler.MaxListSize:
		return fmt.Errorf("--list-size is %d; it must be from 2 to %d", f.spec.ListSize, scheduler.MaxListSize)
	case !(f.spec.MaxCost >= 0) || math.IsInf(f.spec.MaxCost, 0):
		return fmt.Errorf("--max-cost is %g; it must be above 0", f.spec.MaxCost)
	case f.spec.MaxTokens < 0:
		return fmt.Errorf("--max-tokens is %d; it must be 1 or more", f.spec.MaxTokens)
	case f.spec.BothOrders && f.spec.Budget == 1:
		return errors.New("--budget is 1, but --both-orders takes 2 questions for each pair")
	case !slices.Contains(algo.Algorithms(), algo.Algorithm(f.spec.Algorithm)):
		return fmt.Errorf("there is no algorithm %q; --algorithm takes %s", f.spec.Algorithm, algorithmNames())
	}
	return nil
}
