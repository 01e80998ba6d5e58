// Package robust ranks with a judge that makes mistakes. Known comparisons and
// answers are evidence, not constraints, so repeats, ties and cycles all count.
// None of it is from the paper, whose judge is never wrong, and it carries no
// worst-case bound.
//
// # The model
//
// Each item has a hidden score, N(0, 1) beforehand. The judge sees the gap
// between two scores plus Gaussian noise, plus a shift towards the item shown
// first, and calls a tie when the result is within a margin of zero. Now and
// then it lapses, and answers without regard to the items; half of all lapses
// are outright flips, and they may favour a side too. Noise confuses only close
// items, while a lapse can happen to any pair, so a lone upset is discounted
// rather than believed.
//
// Expectation propagation keeps a Gaussian belief about each score. Noise,
// lapses, lean and margin are estimated from how well each answer is predicted
// by all the others. Known comparisons get estimates of their own, since they
// may come from a better or a worse source than the judge. A repeated answer
// counts for as much as repeats have been seen to vary: for nothing, with a
// model at temperature 0.
//
// # Questions
//
// The next question is the one expected to remove the most error in rank: it
// pairs an uncertain item with a close rival, preferring new pairs and items
// with no open question. If the judge ties close items, the rival is about a
// margin away. For a top k, an item matters as much as its chance of
// being in the top. Even with no limit on the window, the budget is spread over
// up to a few dozen rounds. The default budget is twice what a faultless judge would
// need: 2 log2 n!, or for a top k about 2 (n + k log2 n).
//
// # Stopping
//
// The planner is done at its budget, or sooner if
//   - no answer contradicts the order, each step of it rests on a direct
//     answer, and at least eight repeats, or implied ties, all agreed;
//   - each item is three deviations clear of the next;
//   - the judge repeats itself exactly, and has been asked every useful pair; or
//   - the judge has only ever tied, or only ever picked one side, over as many
//     answers as there are items, and at least 24.
//
// An early stop waits for the open questions, and is final. An answer that
// arrives after the planner is done still counts, and may change the result.
//
// # The result
//
// Items are ranked by mean score, equals in input order. A rank interval spans
// the ranks that the item would hold at the two ends of its score's 90%
// interval, widened by the doubt about the others, and always holds the rank
// given. An item that was never compared ranks mid-table with an interval that
// spans most of it. The intervals assume that the judge has one underlying
// order: they say nothing of a bias that it applies consistently. The noise that
// is reported takes in the lapses.
//
// # Cost
//
// An answer updates its two items' newest evidence. Sweeps over all the
// evidence come at intervals that grow with it, so the amortised cost of an
// answer is nearly constant. Only Open and Apply change the state: Propose
// leaves it as it was, and Order and Fit converge a copy.
package robust
