package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/algo/internal/sim"
)

// job runs in a process of its own, so that its CPU time and memory are its alone.
type job struct {
	Algorithm algo.Algorithm
	// Family indexes sim.Families.
	Family, Items, Window int
	Seed                  uint64
	// Estimate asks for a forecast in place of a run.
	Estimate bool
}

// usage is what a job took, or for an estimate what it forecast.
type usage struct {
	Questions, Rounds, Log2T, Megabytes float64
	cpuSeconds                          float64
}

func (u usage) microsPerQuestion() float64 { return u.cpuSeconds * 1e6 / u.Questions }

func (j job) measure() (usage, error) {
	self, err := os.Executable()
	if err != nil {
		return usage{}, err
	}
	encoded, err := json.Marshal(j)
	if err != nil {
		return usage{}, err
	}
	child := exec.CommandContext(context.Background(), self, "-child", string(encoded))
	child.Stderr = os.Stderr
	output, err := child.Output()
	var u usage
	if err == nil {
		err = json.Unmarshal(output, &u)
	}
	if err != nil {
		return usage{}, fmt.Errorf("run %s: %w", encoded, err)
	}
	u.cpuSeconds = (child.ProcessState.UserTime() + child.ProcessState.SystemTime()).Seconds()
	return u, nil
}

func runChild(encoded string, stdout io.Writer) error {
	var j job
	if err := json.Unmarshal([]byte(encoded), &j); err != nil {
		return fmt.Errorf("read -child: %w", err)
	}
	c, err := j.run()
	if err != nil {
		return err
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return json.NewEncoder(stdout).Encode(usage{Questions: c.questions, Rounds: c.rounds, Log2T: c.log2T, Megabytes: float64(memory.Sys) / 1e6})
}

func (j job) run() (cost, error) {
	c := sim.Families()[j.Family].Make(j.Items, j.Seed)
	if !j.Estimate {
		return planner(j.Algorithm, j.Window).measure([]sim.Case{c}, 0)
	}
	forecast, err := algo.Estimate(problemOf(c, j.Algorithm, 0, j.Window))
	return cost{questions: float64(forecast.Questions), rounds: float64(forecast.Rounds), log2T: forecast.Log2T}, err
}
