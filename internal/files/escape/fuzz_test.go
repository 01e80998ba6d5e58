package escape

import (
	"strings"
	"testing"
	"unicode/utf8"
)

// FuzzEscapes holds that any text is made safe for a terminal, and that each way of writing an id is undone exactly.
func FuzzEscapes(f *testing.F) {
	for _, seed := range []string{"a", "a\x1b[2J", `"a\nb"`, "a  b", "a > b", "'=1+1", TiedLine, "\xff\u202e\r\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if safe := Text(text); strings.ContainsFunc(safe, Unsafe) || !utf8.ValidString(safe) {
			t.Fatalf("%q is shown as %q", text, safe)
		}
		for _, written := range []string{ID(text), Line(text), Column(text), Operand(text)} {
			if Unquote(written) != text || strings.ContainsFunc(written, Unsafe) {
				t.Fatalf("%q is written as %q, and read as %q", text, written, Unquote(written))
			}
		}
		if back := Unguard(Guard(text)); back != text {
			t.Fatalf("the cell %q comes back as %q", text, back)
		}
	})
}
