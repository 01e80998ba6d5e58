package link

import (
	"testing"
	"time"
)

// FuzzToken holds that no change to a token leaves it valid, and that any oracle's link is read as it was made.
func FuzzToken(f *testing.F) {
	const secret = "the server's token"
	now := time.Unix(1_700_000_000, 0)
	expires := now.Add(time.Hour).Unix()
	plain, stored := sign(secret, "people", "", expires), sign(secret, "people", "abc123", expires)
	for _, seed := range []string{plain.Token, stored.Token, sign("another", "people", "", expires).Token, "link1..0.", "people"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := Check(secret, text, now); err == nil && got != plain && got != stored {
			t.Fatalf("%q was never signed, and gives %+v", text, got)
		} else if err == nil && got.Token != text {
			t.Fatalf("%q passes for %q", text, got.Token)
		}
		if made, err := New(secret, text, now, time.Hour); err == nil {
			if got, err := Check(secret, made.Token, now); err != nil || got != made {
				t.Fatalf("%+v is read as %+v, %v", made, got, err)
			}
		}
	})
}
