// Package keys keeps the API's keys and links in Redis. Each request looks its own
// up, so a revocation holds at once on every replica. No token is stored, only a key's hash.
package keys

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/wire/ids"
)

// Role is what a key allows.
type Role string

// The roles.
const (
	Admin  Role = "admin"
	Submit Role = "submit"
	Read   Role = "read"
	Judge  Role = "judge"
)

// Roles lists every role.
var Roles = []Role{Admin, Submit, Read, Judge}

// ErrUnknown reports a key that never was, has expired or is revoked.
var ErrUnknown = errors.New("there is no such key or link")

// Spec describes a key to make.
type Spec struct {
	// Name says whose key it is. Submit keys with one name share their jobs, so a key can be replaced.
	Name string `json:"name"`
	Role Role   `json:"role"`
	// Oracles, if any, are the only ones that a submit or judge key may use.
	Oracles []string `json:"oracles,omitempty"`
	// MaxRunning, if set, stops a submit key from starting a job while so many of its name's are running.
	MaxRunning int `json:"max_running,omitempty"`
}

// Check returns what is wrong with the spec, if anything.
func (s Spec) Check() error {
	switch {
	case !slices.Contains(Roles, s.Role):
		return fmt.Errorf("there is no role %.40q; choose from %v", s.Role, Roles)
	case len(s.Oracles) > 0 && s.Role != Submit && s.Role != Judge:
		return errors.New("only a submit or judge key can be limited to some oracles")
	case s.MaxRunning < 0:
		return fmt.Errorf("max_running is %d; it must be 1 or more, or 0 for no limit", s.MaxRunning)
	case s.MaxRunning > 0 && s.Role != Submit:
		return errors.New("only a submit key can be limited to a number of running jobs")
	}
	err := ids.CheckOwner("the key's name", s.Name)
	for _, oracle := range s.Oracles {
		err = cmp.Or(err, ids.CheckName("the oracle", oracle))
	}
	return err
}

// Key is a key or a link, as it is listed.
type Key struct {
	ID string `json:"id"`
	Spec
	Created time.Time `json:"created"`
	// Expires is set for a link, and for no other key.
	Expires time.Time `json:"expires,omitzero"`
	// Job, in a job's link, is the job's id as an admin sees it.
	Job string `json:"job,omitempty"`
	// Token is set only in the key that has just been made.
	Token string `json:"token,omitempty"`
}

// Grant is a key, with what only the server needs of it.
type Grant struct {
	Key
	// Mark keeps a job's link from a later job with the same id.
	Mark string `json:"mark,omitempty"`
	// Owner is the name of the submit key that made a link. Its holder names the job as that key does.
	Owner string `json:"owner,omitempty"`
	// Maker is the id of the key that made a link. Revoking that key ends the link.
	Maker string `json:"maker,omitempty"`
	// ShowsResult lets a job's judging link read the result, once the job has stopped.
	ShowsResult bool `json:"shows_result,omitempty"`
}

// IsLink tells a link from a key.
func (k Key) IsLink() bool { return !k.Expires.IsZero() }
