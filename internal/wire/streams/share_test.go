package streams

import (
	"math/rand/v2"
	"testing"
)

// greedy has a job with nothing queued take all that it may, and returns its bytes.
func greedy(stream *fill, oracle *int64, size int) int64 {
	claim := Claim{Count: 1 << 20, Size: size}
	stream.oracle = *oracle
	took := claim.bytes(stream.admits(claim))
	stream.used, *oracle = stream.used+took, *oracle+took
	return took
}

func TestSharesLeaveRoomForWhoeverComesNext(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		stream := fill{limit: 4 << 20 << random.IntN(7)}
		size := int(stream.limit / int64(16+random.IntN(2000)))
		var crowded int64
		if took := greedy(&stream, &crowded, size); took < stream.limit/16 || took > stream.limit/6 {
			t.Fatalf("a lone job took %d bytes of %d, in questions of %d", took, stream.limit, size)
		}
		if greedy(&stream, &crowded, size) == 0 {
			t.Fatalf("a second job of its oracle had no room in %+v", stream)
		}
		for range 2000 {
			greedy(&stream, &crowded, size)
		}
		if stream.oracle = crowded; crowded > stream.limit*3/4 || stream.crowdsOut() {
			t.Fatalf("one oracle's jobs came to %+v", stream)
		}
		for range 3 {
			if greedy(&stream, new(int64), size) == 0 || stream.used > stream.limit {
				t.Fatalf("another oracle had no room in %+v, for questions of %d", stream, size)
			}
		}
	}
}
