package streams

import (
	"errors"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
)

// The codes of JetStream's refusals.
const (
	codeTooManyConsumers jetstream.ErrorCode = 10026
	codeTooManyStreams   jetstream.ErrorCode = 10027
	// codeNotStored is a message that its stream has no place for.
	codeNotStored jetstream.ErrorCode = 10077
	// codeFilterOverlaps is a work queue's refusal of a second consumer for a subject.
	codeFilterOverlaps jetstream.ErrorCode = 10100
)

// refusedWith reports whether JetStream refused a request with one of the codes.
func refusedWith(err error, codes ...jetstream.ErrorCode) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, refusal.ErrorCode)
}
