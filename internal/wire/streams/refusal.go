package streams

import (
	"errors"
	"slices"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// The codes of JetStream's refusals.
const (
	codeAccountFull jetstream.ErrorCode = 10002
	// codeNoPeers is a cluster that has no servers for a stream, for whatever reason.
	codeNoPeers          jetstream.ErrorCode = 10005
	codeServerFull       jetstream.ErrorCode = 10023
	codeTooManyConsumers jetstream.ErrorCode = 10026
	codeTooManyStreams   jetstream.ErrorCode = 10027
	codeNoMemory         jetstream.ErrorCode = 10028
	codeNoStorage        jetstream.ErrorCode = 10047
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

// stillQueued reports the refusal of a question whose last copy has not left its stream.
func stillQueued(err error) bool {
	return refusedWith(err, codeNotStored) && strings.Contains(err.Error(), "maximum messages per subject exceeded")
}

// noRoom reports that a stream, the account or the server has no room for a message, or for a stream's cap.
func noRoom(err error) bool {
	switch {
	case refusedWith(err, codeNotStored):
		return strings.Contains(err.Error(), "maximum bytes exceeded") || strings.Contains(err.Error(), "maximum messages exceeded")
	case refusedWith(err, codeNoPeers):
		return strings.Contains(err.Error(), "insufficient")
	}
	return refusedWith(err, codeAccountFull, codeServerFull, codeNoMemory, codeNoStorage)
}
