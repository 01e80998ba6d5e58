// Package balanced ranks exactly, from many near-even questions at once: an
// answer is worth a whole bit only if it could have gone either way.
//
// # What is known
//
// Known comparisons and answers are arcs of one acyclic graph. An answer that
// would close a cycle is set aside, and an item is settled once it is the only
// one left that nothing unsettled beats. That takes no floating point, and
// depends on Open and Apply alone. It is all that a snapshot holds.
//
// # What to ask
//
// The rest only chooses questions, and runs inside Propose. Expectation
// propagation gives each item a Gaussian belief about its score. With the items
// in order of mean, each is a candidate against its next few rivals, and the
// evenest candidates are taken first. One waits if open questions bear on much of
// its uncertainty, or if its items will soon be free for an evener one.
//
// For a top k, an item plays only while all that beat it are likely to be in
// the top. With nothing known that starts as a knock-out.
//
// # The worst case
//
// None of this is from the paper, and it has no bound of its own. So it gets
// twice the answers that lookahead needs on a sampled order, and then lookahead
// chooses the rest of the questions. Both counts are O(log T).
package balanced
