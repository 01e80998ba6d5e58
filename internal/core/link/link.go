// Package link signs and checks the tokens of links. A token names one oracle and an expiry.
// One that also has an id allows what the stored key with that id does, until that is revoked.
// One with no id is stored nowhere, and allows judging for its oracle.
package link

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/ranq/ranq/internal/core/keys"
	"github.com/ranq/ranq/internal/wire/ids"
)

// The lifetimes of a link.
const (
	DefaultLife = 24 * time.Hour
	MaxLife     = 366 * 24 * time.Hour
)

// version starts every token: link1.<oracle>.<expiry in Unix seconds>.[<id>_]<signature>.
const version = "link1."

// The errors of Check.
var (
	ErrInvalid = errors.New("the link is not valid: it may be cut short, or RANQ_TOKEN has changed")
	ErrExpired = errors.New("the link has expired")
)

// ErrUnusable reports an oracle or a life that no link can have.
var ErrUnusable = errors.New("cannot make the link")

// Link allows judging for one oracle, or judging or reading one job, until it expires.
type Link struct {
	// ID is for revoking it.
	ID   string    `json:"id"`
	Role keys.Role `json:"role"`
	// Job is set in a link to one job.
	Job     string    `json:"job,omitempty"`
	Oracle  string    `json:"oracle"`
	Expires time.Time `json:"expires"`
	// Token is a bearer token for the API.
	Token string `json:"token"`
	// Path follows the server's address. It is the judging page or the result page, with
	// the token in its fragment, which browsers do not send and proxies cannot log.
	Path string `json:"path"`
	// URL is the whole link, and QR its code as a data URL, if the server's address was given.
	URL string `json:"url,omitempty"`
	QR  string `json:"qr,omitempty"`
}

// New signs a link with no id, which lasts for life from now, rounded up to a second.
func New(secret, oracle string, now time.Time, life time.Duration) (Link, error) {
	if err := ids.CheckName("the oracle's name", oracle); err != nil {
		return Link{}, fmt.Errorf("%w: %w", ErrUnusable, err)
	}
	if life <= 0 || life > MaxLife {
		return Link{}, fmt.Errorf("%w: it would last for %s, which must be above 0, and at most 366 days", ErrUnusable, life)
	}
	return sign(secret, oracle, "", now.Add(life+time.Second-1).Unix()), nil
}

// ForOracle returns the grant of a link that allows judging for an oracle.
func ForOracle(oracle string) keys.Grant {
	return keys.Grant{Key: keys.Key{Spec: keys.Spec{Role: keys.Judge, Oracles: []string{oracle}}}}
}

// Issue stores a grant that has one oracle, and signs its link.
func Issue(ctx context.Context, store *keys.Store, secret string, grant keys.Grant, life time.Duration) (Link, error) {
	plain, err := New(secret, grant.Oracles[0], time.Now(), life)
	if err != nil {
		return Link{}, err
	}
	grant.ID, grant.Expires = keys.NewID(), plain.Expires
	issued := sign(secret, plain.Oracle, grant.ID, plain.Expires.Unix())
	issued.Role = grant.Role
	if grant.Role == keys.Read {
		issued.Path = "/result#" + issued.Token
	}
	return issued, store.AddLink(ctx, grant)
}

func sign(secret, oracle, id string, expires int64) Link {
	claim, separator := version+oracle+"."+strconv.FormatInt(expires, 10), "."
	if id != "" {
		claim, separator = claim+"."+id, "_"
	}
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte("ranq " + claim))
	// Hex, because mail and chat programs drop a - or _ from the end of a link.
	token := claim + separator + hex.EncodeToString(mac.Sum(nil)[:16])
	return Link{ID: id, Oracle: oracle, Expires: time.Unix(expires, 0).UTC(), Token: token, Path: "/judge#" + token}
}

// Is reports whether a token is meant as a link's, valid or not.
func Is(token string) bool { return strings.HasPrefix(token, version) }

// Check returns the link of a token that secret signed, and that has not expired.
func Check(secret, token string, now time.Time) (Link, error) {
	oracle, rest, _ := strings.Cut(strings.TrimPrefix(token, version), ".")
	expiry, signature, _ := strings.Cut(rest, ".")
	id, _, hasID := strings.Cut(signature, "_")
	if !hasID {
		id = ""
	}
	expires, err := strconv.ParseInt(expiry, 10, 64)
	link := sign(secret, oracle, id, expires)
	switch {
	case err != nil || oracle == "" || !hmac.Equal([]byte(link.Token), []byte(token)):
		return Link{}, ErrInvalid
	case !now.Before(link.Expires):
		return Link{}, ErrExpired
	}
	return link, nil
}
