package robust

import (
	"math"
	"slices"

	"github.com/ranq/ranq/algo/internal/plan"
)

// planner changes only in Open and Apply, so that any two that were told the
// same events hold the same state.
type planner struct {
	top, budget int
	seed        uint64
	evidence    *evidence
	model       *model
	open        map[pairKey]bool
	prospects   []prospect
	// bar is the score needed to be among the Top best, at the last survey.
	bar float64
	// unswept and unsurveyed count the answers since each was last done.
	unswept, unsurveyed int
	// satisfied says that more answers cannot help. It becomes stopped, for
	// good, if it still holds once the open questions are in.
	satisfied, stopped bool

	// The rest follows from the above.
	ladder   []rung
	neediest tournament
	// busy counts each item's open questions.
	busy []int32
	// result caches the converged fit until the next answer.
	result *result
}

// DefaultBudget is twice the answers that a faultless judge would need: log2 n!
// for a whole ranking, and for a top k one more for each item left out.
func DefaultBudget(items, top int) int {
	top = min(top, items)
	all, _ := math.Lgamma(float64(items + 1))
	rest, _ := math.Lgamma(float64(items - top + 1))
	bits := min(all/math.Ln2, (all-rest)/math.Ln2+float64(items-top))
	return 2 * int(math.Ceil(bits-1e-9))
}

// New returns a planner that has weighed the known comparisons and prior answers.
func New(problem plan.Problem) plan.Weigher {
	p := blank(problem.Items)
	p.top, p.budget, p.seed = min(max(problem.Top, 1), problem.Items), max(problem.Budget, 0), problem.Seed
	for _, f := range mergeKnown(problem.Known) {
		p.record(f, 0)
	}
	p.model.warmUp(p.evidence)
	p.model.converge(p.evidence)
	for _, answer := range problem.Prior {
		p.weigh(answer)
	}
	p.survey()
	p.satisfied = p.enough()
	p.stopped = p.satisfied
	return p
}

func blank(items int) *planner {
	return &planner{
		evidence:  newEvidence(items),
		model:     newModel(items),
		open:      map[pairKey]bool{},
		prospects: make([]prospect, items),
		ladder:    make([]rung, items),
		neediest:  newTournament(items),
		busy:      make([]int32, items),
	}
}

func (p *planner) record(f fact, wavering float64) {
	p.evidence.add(f, wavering)
	p.model.admit(f)
}

// A sweep or a survey is due when it would cost this many facts, or items, for
// each answer since the last.
const factsPerAnswer, itemsPerAnswer = 48, 4

// weigh takes an answer into the model. Sweeps come at intervals that grow
// with the evidence, so that their cost per answer is bounded.
func (p *planner) weigh(answer plan.Answer) {
	e, m := p.evidence, p.model
	winner, loser := m.beliefs[answer.Winner], m.beliefs[answer.Loser]
	f := fact{verdict: verdictOf(answer)}
	p.record(f, m.judge.wavering(winner.mean()-loser.mean(), winner.variance()+loser.variance()))
	m.update(e, len(e.facts)-1, 1, nil)
	m.revisit(e, f.items[0])
	m.revisit(e, f.items[1])
	if p.unswept++; p.unswept*factsPerAnswer >= len(e.facts)+len(m.beliefs) {
		p.unswept = 0
		m.sweep(e, sweepRate)
	}
	p.result = nil
}

// Open notes that a pair has been asked.
func (p *planner) Open(pair plan.Pair) { p.setOpen(keyOf(pair.A, pair.B), true) }

// Apply weighs an answer. It does so even past the budget or an early stop: the answer is paid for.
func (p *planner) Apply(answer plan.Answer) {
	p.setOpen(keyOf(answer.Winner, answer.Loser), false)
	p.weigh(answer)
	p.unsurveyed++
	drained := p.satisfied && !p.stopped && len(p.open) == 0
	if drained || p.unsurveyed*itemsPerAnswer >= len(p.prospects) {
		p.unsurveyed = 0
		p.survey()
		p.satisfied = p.stopped || p.enough()
		p.stopped = p.stopped || p.satisfied && len(p.open) == 0
		return
	}
	items := [2]int{answer.Winner, answer.Loser}
	for _, item := range items {
		p.prospects[item].stake = p.stake(item)
	}
	for _, item := range items {
		p.reassess(item)
	}
}

// Done reports that the budget is spent, or that more answers cannot help.
func (p *planner) Done() bool { return p.stopped || p.evidence.answers() >= p.budget }

// Settled is empty until Done: any rank may yet change.
func (p *planner) Settled() []int {
	if !p.Done() {
		return nil
	}
	return p.converged().order[:p.top:p.top]
}

// Order returns the Top best items by the converged fit.
func (p *planner) Order() []int { return slices.Clone(p.converged().order[:p.top]) }

// Fit returns the converged fit.
func (p *planner) Fit() plan.Fit {
	fit := p.converged().fit
	fit.Scores = slices.Clone(fit.Scores)
	return fit
}

// Remaining is what is left of the budget, or none after an early stop.
func (p *planner) Remaining() int {
	if p.Done() {
		return 0
	}
	return p.budget - p.evidence.answers()
}

// Items counts the items.
func (p *planner) Items() int { return len(p.prospects) }

// SetAside is always 0: every answer counts.
func (p *planner) SetAside() int { return 0 }

// Askings counts the answers about a pair, prior ones included and known comparisons not.
func (p *planner) Askings(pair plan.Pair) int { return p.evidence.askings(keyOf(pair.A, pair.B)) }
