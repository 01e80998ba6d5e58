package dispatch

import (
	"crypto/sha256"
	"encoding/base64"
	"strconv"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/streams"
)

// Holder is a judge that leases questions. Its name and its credential together tell it from others.
type Holder struct {
	// Judge is the name on its answers. It may be empty, and nothing checks it.
	Judge string
	// Credential comes from CredentialOf. Only the same one can act on a lease or undo an answer.
	Credential string
	// InBrowser says that it is a page, which retries by itself, and keeps a question on screen after its lease.
	// It may therefore repeat an undo, and skip a question that is back in the pool.
	InBrowser bool
	// Operator lets it undo, by name, an answer that was logged with no credential.
	Operator bool
	// Job is set for a judge that may take only this job's questions.
	Job string
	// Term is how long it keeps a question without extending the lease.
	Term time.Duration
	// Idle is how long a person has given no sign of being there.
	Idle time.Duration
	// Alone says that no other judge can come.
	Alone bool
	// TakesSkipped gives it even a question that it has skipped.
	TakesSkipped bool
	// Lists gives it lists as well as pairs.
	Lists bool
}

// CredentialOf returns the digest of what has let a judge in, and of the id that its browser, if any, gives itself.
func CredentialOf(access, browser string) string { return digest(access, browser) }

func digest(first, second string) string {
	sum := sha256.Sum256([]byte(strconv.Quote(first) + second))
	return base64.RawURLEncoding.EncodeToString(sum[:12])
}

func (h Holder) name() string { return cut(h.Judge, MaxJudgeBytes) }

func (h Holder) id() string { return digest(h.name(), h.Credential) }

// kinds returns the kinds of question that a judge takes, the preferred first.
func (h Holder) kinds() []streams.Kind {
	if h.Lists {
		return []streams.Kind{streams.Lists, streams.Pairs}
	}
	return []streams.Kind{streams.Pairs}
}

// holds reports a question that is leased to this judge. A lapsed lease is held until the question is published again.
func (h Holder) holds(ticket jobstore.Ticket) bool {
	return ticket.Leased && ticket.Holder == h.name() && (ticket.Credential == h.Credential || ticket.Credential == "")
}

// gave reports this judge's own answer.
func (h Holder) gave(answer jobstore.Event) bool {
	return answer.Judge == h.name() && (answer.Credential == h.Credential || (answer.Credential == "" && h.Operator))
}

// hold makes a question this judge's, and returns until when.
func (h Holder) hold(ticket *jobstore.Ticket, now time.Time) (expires time.Time) {
	expires = now.Add(h.Term)
	ticket.Leased, ticket.Holder, ticket.Credential, ticket.Erred, ticket.Due = true, h.name(), h.Credential, false, expires.UnixMilli()
	return expires
}
