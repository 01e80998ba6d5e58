package balanced

// These trade questions against rounds and CPU. They sit on broad optima, found
// on the families of package sim.
const (
	// Beliefs get at most this many sweeps from cold, and after new answers.
	coldSweeps = 30
	warmSweeps = 3
	// stillness is the squared move, in deviations, below which sweeps stop.
	stillness = 0.1
	// rivals is how many of the next items each is considered against.
	rivals = 4
	// leanToDoubt is the cost, in deviations, of halving a question's variance.
	leanToDoubt = 0.01
	// leanToTop is the cost, in deviations, of being last in the order.
	leanToTop = 0.0
	// pendingMax is the share of a question's variance on which others may bear.
	pendingMax = 0.12
	// regretMax is how much more skewed a question may be than its items' evenest.
	regretMax = 0.1
	// faint is the share of a variance below which a question's bearing is ignored.
	faint = 0.04
	// clearance is by how many deviations an item must clear the bar for those below it to play.
	clearance = 0.0
	// itemsPerAnswer is how many items a plan may pass over for each answer that it lasts.
	itemsPerAnswer = 32
	// patience is how many answers must have come for each that is awaited, before idle judges get a new plan.
	patience = 1.0
)
