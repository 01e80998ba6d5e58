package streams

// messageOverhead is about what a stream stores beside a question's body.
const messageOverhead = 256

// Claim asks for room for some of one job's questions.
type Claim struct {
	Kind   Kind
	Oracle string
	// Queued is at most how many of the job's questions are on NATS already.
	Queued int
	// Count is how many more it has, and Size the bytes of a typical one.
	Count, Size int
}

func (c Claim) bytes(questions int) int64 { return int64(questions) * int64(c.Size+messageOverhead) }

// fill is how many bytes a stream may hold, how many it does, and how many of those are one oracle's.
type fill struct{ limit, used, oracle int64 }

// roomy reports that the stream, with so many more bytes, is too empty for shares to matter.
func (f fill) roomy(more int64) bool { return f.used+more <= f.limit/8 }

// admits returns how many of a claim's questions are within its job's share.
//
// Shares shrink as the stream fills, so that there is always some left for whoever comes
// next. An oracle may hold as much as stays free, and a job a quarter of what its oracle
// may still add: alone, a half and a sixth of the stream. Beyond that, a job that has
// nothing queued may have one question, so that each makes progress.
func (f fill) admits(claim Claim) int {
	size, oracle := claim.bytes(1), min(f.oracle, f.used)
	job := min(claim.bytes(claim.Queued), oracle)
	for admitted := range claim.Count {
		free := f.limit - f.used - size
		first := job == 0 && (free >= f.limit/4 || (oracle == 0 && free >= 0))
		if !f.roomy(size) && !first && job+size > (free-oracle-size)/4 {
			return admitted
		}
		f.used, oracle, job = f.used+size, oracle+size, job+size
	}
	return claim.Count
}

// nearlyFull reports a stream in which newcomers' shares have become too small.
func (f fill) nearlyFull() bool { return f.used > f.limit-f.limit/8 }

// crowdsOut reports an oracle that holds far more than admits would now give it. The margin keeps
// questions from being withdrawn and admitted in turn.
func (f fill) crowdsOut() bool {
	return f.nearlyFull() && min(f.oracle, f.used) > max(2*(f.limit-f.used), f.limit/64)
}
