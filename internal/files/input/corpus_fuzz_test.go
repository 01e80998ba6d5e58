package input

import (
	"bytes"
	"strings"
	"testing"
)

// FuzzCorpus holds that thinning a large corpus only blanks lines, so that the others keep their text and their numbers.
func FuzzCorpus(f *testing.F) {
	f.Add([]byte("d1\tone\nd2\ttwo\nd3\tthree\n"))
	f.Add([]byte("{\"id\":\"d1\",\"text\":\"x\"}\n{\"id\":\"d2\"}\r\n{\"id\":\"d3\"}"))
	f.Fuzz(func(t *testing.T, data []byte) {
		kept, err := keepWanted(bytes.NewReader(data), int64(len(data)), func(id string) bool { return id == "d2" })
		if err != nil {
			t.Fatal(err)
		}
		lines := func(text []byte) []string { return strings.Split(strings.TrimSuffix(string(text), "\n"), "\n") }
		before, after := lines(data), lines(kept)
		if len(after) != len(before) {
			t.Fatalf("%q becomes %q", data, kept)
		}
		for i, line := range after {
			if line != before[i] && line+"\r" != before[i] && (line != "" || i == 0) {
				t.Fatalf("line %d of %q becomes %q", i+1, data, line)
			}
		}
	})
}
