// Package name checks and makes the names that become parts of Redis keys and
// NATS subjects.
package name

import (
	"crypto/rand"
	"fmt"
	"strings"
)

// MaxLength is the longest name, in bytes.
const MaxLength = 128

// DefaultPrefix starts every key, subject, stream and queue name.
const DefaultPrefix = "ranq"

// Check refuses a name that could change the meaning of a key or a subject.
// The error calls it what.
func Check(what, name string) error {
	if name == "" {
		return fmt.Errorf("%s is empty", what)
	}
	if len(name) > MaxLength {
		return fmt.Errorf("%s has %d bytes; the most is %d", what, len(name), MaxLength)
	}
	for _, r := range name {
		switch {
		case r >= 'a' && r <= 'z', r >= 'A' && r <= 'Z', r >= '0' && r <= '9', r == '-', r == '_':
		default:
			return fmt.Errorf("%s %q has %q; use only the letters a-z and A-Z, digits, - and _", what, name, r)
		}
	}
	return nil
}

// Prefix checks an installation's prefix, and gives the default for an empty one.
func Prefix(prefix string) (string, error) {
	if prefix == "" {
		return DefaultPrefix, nil
	}
	return prefix, Check("the prefix", prefix)
}

// Random returns a name of at most 26 characters, each holding 5 random bits.
func Random(length int) string { return strings.ToLower(rand.Text()[:length]) }
