package judges

import (
	"strings"
	"testing"
)

// FuzzChoice holds that a value of --judge is read without loss, or refused by the flag's name.
func FuzzChoice(f *testing.F) {
	for _, seed := range []string{"llm", "llm:x", "command:a:b c", "column:", "oracle:a.b", "none"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		choice, err := Parse(text)
		if (err == nil && choice.String() != text) || (err != nil && !strings.Contains(err.Error(), "--judge")) {
			t.Fatalf("%q gives %+v, %v", text, choice, err)
		}
	})
}
