package ids

import (
	"strings"
	"testing"
)

// FuzzQuestionID holds that an id has one spelling, and can be no more than three plain tokens of a subject.
func FuzzQuestionID(f *testing.F) {
	for _, seed := range []string{"job.m4rk.0-1-2", "a.b.3-1-0-2", "a.b.1-1-0", "a.b.01-2-3", "a.*.0-1-2", "a.b.0-1-2-0", "a.b.2147483648-1-1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		id, err := ParseQuestion(text)
		if err != nil {
			return
		}
		if id.String() != text || strings.Count(text, ".") != 2 || strings.ContainsAny(text, "*>{}: \t\r\n") || id.Key.A == id.Key.B {
			t.Fatalf("%q is read as %#v", text, id)
		}
	})
}

// FuzzOwned holds that two owners never share a stored id, nor two ids of one owner.
func FuzzOwned(f *testing.F) {
	f.Add("a", "-b", "a-", "b")
	f.Add("a", "b--c", "a--b", "c")
	f.Add("shop", strings.Repeat("x", 128), "shop", strings.Repeat("x", 127))
	f.Fuzz(func(t *testing.T, owner, id, otherOwner, otherID string) {
		if CheckOwner("", owner) != nil || CheckName("", id) != nil {
			return
		}
		stored := Owned(owner, id)
		if err := CheckName("the stored id", stored); err != nil {
			t.Fatal(err)
		}
		valid := CheckOwner("", otherOwner) == nil && CheckName("", otherID) == nil
		if valid && (owner != otherOwner || id != otherID) && stored == Owned(otherOwner, otherID) {
			t.Fatalf("%s of %s and %s of %s are both %s", id, owner, otherID, otherOwner, stored)
		}
	})
}
