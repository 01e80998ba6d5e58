package terminal

import (
	"bytes"
	"slices"
	"testing"
)

// FuzzKeys holds that pasted text presses no key, and that keys do not depend on where the reads end.
func FuzzKeys(f *testing.F) {
	for _, seed := range []string{"ab\x1b[D\x1bOC", "\x1b[[A1", "\x1b[200~a\x1b[201~b", "\x1ba\x1b[1;5D"} {
		f.Add([]byte(seed), uint8(3))
	}
	f.Fuzz(func(t *testing.T, input []byte, cut uint8) {
		// An escape that ends a read is taken for the key itself.
		if at := min(int(cut), len(input)); at > 0 && input[at-1] != escapeByte {
			var whole, parted decoder
			want, got := whole.decode(input), slices.Concat(parted.decode(input[:at]), parted.decode(input[at:]))
			if !slices.Equal(got, want) {
				t.Fatalf("%q is %v, and cut at %d is %v", input, want, at, got)
			}
		}
		if !bytes.Contains(input, []byte(pasteEnd)) && !bytes.Contains(input, []byte{'C' - '@'}) {
			paste := slices.Concat([]byte("\x1b["+pasteStart), input, []byte("\x1b["+pasteEnd+"b"))
			if got := new(decoder).decode(paste); !slices.Equal(got, []key{keyRight}) {
				t.Fatalf("%q pasted, and then b, is %v", input, got)
			}
		}
	})
}
