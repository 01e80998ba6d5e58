package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/oracle"
)

// questionRunesMax keeps a question about long items from filling the terminal.
const questionRunesMax = 3000

// sampleQuestion returns a question about the first items: a model's prompt, or the message that other programs get.
func (e *estimator) sampleQuestion(size int) (string, error) {
	spec := e.job.spec
	if len(spec.Items) < 2 || e.choice.Kind == judges.Column || e.choice.Kind == judges.None {
		return "", nil
	}
	items := slices.Clone(spec.Items[:size])
	if spec.HideIDs {
		items = jobstore.Aliased(items)
	}
	for i := range items {
		items[i].Hint = nil
	}
	var text strings.Builder
	message := json.NewEncoder(&text)
	message.SetEscapeHTML(false)
	var err error
	switch kind := e.choice.Kind; {
	case kind == judges.LLM:
		return e.preview.Prompt(size)
	case kind != judges.Command && kind != judges.Oracle:
		fmt.Fprintln(&text, cmp.Or(spec.Criterion, "Which is better?"))
		for i, item := range items {
			fmt.Fprintf(&text, "%d. %s\n", i+1, cmp.Or(item.Text, item.ID))
		}
	case size > 2:
		err = message.Encode(oracle.ListQuestion{Version: 2, ID: "…", Job: "…", Criterion: spec.Criterion, Items: items})
	default:
		err = message.Encode(oracle.Question{Version: 1, ID: "…", Job: "…", Criterion: spec.Criterion, A: items[0], B: items[1]})
	}
	return strings.TrimSpace(text.String()), err
}

func (f forecast) write(out io.Writer, format output.Format) error {
	var text strings.Builder
	switch format {
	case output.JSON, output.JSONL:
		line, err := json.Marshal(f)
		if err != nil {
			return err
		}
		fmt.Fprintf(&text, "%s\n", line)
	case output.CSV:
		fmt.Fprintf(&text, "items,algorithm,questions,rounds,budget,reused,log2_t,exact,input_tokens,output_tokens,cost\n%d,%s,%d,%d,%d,%d,%g,%t,%d,%d,%g\n",
			f.Items, f.Algorithm, f.Questions, f.Rounds, f.Budget, f.Reused, f.Log2T, f.Exact, f.Usage.InputTokens, f.Usage.OutputTokens, f.Usage.Cost)
	default:
		f.describe(&text)
		f.compareWays(&text)
		f.showQuestion(&text)
	}
	return output.WriteText(out, text.String())
}

func (f forecast) describe(text *strings.Builder) {
	row := func(name, format string, args ...any) {
		fmt.Fprintf(text, "%-10s %s\n", name, fmt.Sprintf(format, args...))
	}
	row("items", "%d", f.Items)
	if f.Groups > 0 {
		row("groups", "%d", f.Groups)
	}
	row("algorithm", "%s", f.Algorithm)
	row("questions", "%d", f.Questions)
	row("rounds", "%d", f.Rounds)
	method, kind := "estimated", "questions"
	if f.Exact {
		method = "exact"
	}
	if f.chosen() == f.Lists {
		kind = "pairs"
	}
	row("log2 T", "%.1f (%s): no method needs fewer %s, on average, for a whole order", f.Log2T, method, kind)
	if f.spec.Algorithm == string(algo.Auto) && f.Questions > 0 {
		row("auto", "%s", explainAuto(algo.Algorithm(f.Algorithm)))
	}
	if f.Reused > 0 {
		row("reused", "%s from the journal", counted(f.Reused, "answer"))
	}
	if f.Budget > 0 && f.Questions > f.Budget {
		row("budget", "%d, which will stop the job before its order is settled", f.Budget)
	}
	if f.Usage != (oracle.Usage{}) {
		row("spending", "%s", spending(f.Usage))
	}
	if f.Usage != (oracle.Usage{}) && f.Usage.Cost == 0 && f.judge == judges.LLM {
		row("cost", "set RANQ_LLM_INPUT_PRICE and RANQ_LLM_OUTPUT_PRICE to see it")
	}
	if most := f.spec.MaxCost; most > 0 && f.Usage.Cost > most {
		row("cap", "--max-cost %g will stop the job before its order is settled", most)
	}
	if most := f.spec.MaxTokens; most > 0 && f.Usage.InputTokens+f.Usage.OutputTokens > most {
		row("cap", "--max-tokens %d will stop the job before its order is settled", most)
	}
	for _, way := range f.ways() {
		if way.Probe != nil {
			way.Probe.describe(row, way.name())
		}
	}
}

func explainAuto(algorithm algo.Algorithm) string {
	if algorithm == algo.Robust {
		return "what is known contradicts itself, so the questions go to weighing the answers, and the order is a best guess"
	}
	return "a few of the questions check the judge; if it contradicts itself, about as many in all go to a best guess instead of an exact order"
}

func (m measurement) describe(row func(name, format string, args ...any), asked string) {
	took := fmt.Sprintf("%s: %d of %s answered, in %s and %s", asked, m.Answers, counted(m.Questions, "question"), counted(m.Rounds, "round"), duration(m.Seconds))
	if m.Usage != (oracle.Usage{}) {
		took += ", for " + spending(m.Usage)
	}
	row("probe", "%s", took)
	if m.Compared > 0 {
		row("agreement", "%s: shown both ways round, the judge agreed with itself on %d of %s (%.0f%%)",
			asked, m.Agreed, counted(m.Compared, "pair"), 100*float64(m.Agreed)/float64(m.Compared))
	}
}

func (w way) name() string {
	if w.ListSize > 2 {
		return fmt.Sprint("lists of ", w.ListSize)
	}
	return "pairs"
}

// compareWays writes a table of pairs and lists, with the columns that have something to say.
func (f forecast) compareWays(text *strings.Builder) {
	if f.Questions == 0 || f.Lists == nil && f.Pairs.Probe == nil {
		return
	}
	chosen := f.chosen()
	table := tabwriter.NewWriter(text, 0, 0, 2, ' ', 0)
	line := func(name, calls, rounds, shown, input, output, cost, seconds, note string) {
		cells := []string{name, calls, rounds, shown}
		if chosen.Usage.InputTokens+chosen.Usage.OutputTokens > 0 {
			cells = append(cells, input, output)
		}
		if chosen.Usage.Cost > 0 {
			cells = append(cells, cost)
		}
		if chosen.Probe != nil {
			cells = append(cells, seconds)
		}
		_, _ = fmt.Fprintln(table, strings.TrimSuffix(strings.Join(append(cells, note), "\t"), "\t"))
	}
	text.WriteString("\n")
	line("asked as", "calls", "rounds", "items shown", "input tokens", "output tokens", "cost", "time", "flag")
	for _, w := range f.ways() {
		seconds, flag := "not tried", fmt.Sprint("--list-size ", w.ListSize)
		if w.Probe != nil {
			seconds = duration(w.Seconds)
		}
		if w == chosen {
			flag = "as given"
		}
		line(w.name(), fmt.Sprint(w.Questions), fmt.Sprint(w.Rounds), fmt.Sprint(w.Shown),
			fmt.Sprint(w.Usage.InputTokens), fmt.Sprint(w.Usage.OutputTokens), money(w.Usage.Cost), seconds, flag)
	}
	_ = table.Flush() // A strings.Builder cannot fail.
}

// money shows three digits of a small cost, and cents of a large one.
func money(cost float64) string {
	if cost <= 0 {
		return "0"
	}
	return fmt.Sprintf("%.*f", max(2, 2-int(math.Floor(math.Log10(cost)))), cost)
}

func duration(seconds float64) string {
	exact := time.Duration(seconds * float64(time.Second))
	if exact < 10*time.Second {
		return exact.Round(10 * time.Millisecond).String()
	}
	return exact.Round(time.Second).String()
}

// showQuestion indents the question, so that no line of an item can pass for one of the forecast's.
func (f forecast) showQuestion(text *strings.Builder) {
	if f.Question == "" || f.Questions == 0 {
		return
	}
	question := f.Question
	if runes := []rune(question); len(runes) > questionRunesMax {
		question = fmt.Sprintf("%s\n[%d characters are not printed here; --format json has them]\n%s",
			string(runes[:questionRunesMax/2]), len(runes)-questionRunesMax, string(runes[len(runes)-questionRunesMax/2:]))
	}
	text.WriteString("\na question, as the judge will get it:\n")
	for line := range strings.SplitSeq(question, "\n") {
		text.WriteString(strings.TrimRight("  | "+escape.Text(line), " ") + "\n")
	}
}
