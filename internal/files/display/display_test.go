package display

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/files/input"
	"github.com/ranq/ranq/oracle"
)

func TestNothingIsShownTwice(t *testing.T) {
	type fields = map[string]string
	for want, item := range map[string]oracle.Item{
		"K2 [{m 8611}]":             {Text: "m: 8611\nName: K2", Fields: fields{"Name": "K2", "m": "8611"}},
		" [{z 1\na: 2} {a 2}]":      {Text: "z: 1\na: 2\na: 2", Fields: fields{"z": "1\na: 2", "a": "2"}},
		" [{Q: why no} {more yes}]": {Text: "Q: why: no", Fields: fields{"Q: why": "no", "more": "yes", "empty": " "}},
		"Tea [{by Bo}]":             {Text: "Tea\n", Fields: fields{"drink": "Tea", "by": "Bo"}},
		"Note\nby: Bo []":           {Text: "Note\nby: Bo", Fields: fields{"by": "Bo"}},
		"by: Bob [{by Bo}]":         {Text: "by: Bob", Fields: fields{"by": "Bo"}},
		" [{a 1} {b 1}]":            {ID: "x", Fields: fields{"a": "1", "b": "1"}},
		" []":                       {ID: "x", Image: "https://example.com/x", Fields: fields{"url": "https://example.com/x"}},
		"x []":                      {ID: "x"},
	} {
		if shown := Of(item); fmt.Sprint(shown.Text, " ", shown.Fields) != want {
			t.Errorf("%+v shows %+v, want %q", item, shown, want)
		}
	}
}

func TestTheReadmesExample(t *testing.T) {
	list, err := input.ReadItems("../../../examples/mountains.csv", input.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got := Of(list.Items[0]); got.Label() != "Mount Fuji" || fmt.Sprint(got.Fields) != "[{height_m 3776}]" {
		t.Errorf("it shows %+v", got)
	}
}

// outline writes a tree as kind(children).
func outline(nodes []Node) string {
	var text strings.Builder
	for _, node := range nodes {
		if node.Kind == Text {
			text.WriteString(node.Text)
		} else {
			fmt.Fprintf(&text, "%s(%s%s%s)", node.Kind, node.URL, node.Text, outline(node.Children))
		}
	}
	return text.String()
}

var plainTexts = []string{
	"2*3*4 = 24, and 2**3**2", "call __init__ or a_b_c", "# of seats", "# install\nmake all", "1987. A year\n1992. Another", "- 5 degrees",
	"Roses are red,\n    violets blue\n\n> so are you", `C:\*.txt &amp; \_`, "<b>bold</b> <script>alert(1)</script>", "calls[0](x)", "*sigh* fine",
	"[1]: https://example.com", "5~10 or 20~30", "Title\n=====", "[click](javascript:alert(1))", strings.Repeat("> ", 40) + "**deep**",
	"**brackets** " + strings.Repeat("[a](", 2001), strings.Repeat("a|", 300) + "\n" + strings.Repeat("-|", 300) + strings.Repeat("\nx", 300),
	"**long**" + strings.Repeat(" word", maxMarkdownBytes/5),
}

func TestPlainTextIsLeftAlone(t *testing.T) {
	for _, text := range plainTexts {
		if got := outline(CardOf(oracle.Item{Text: text}).Body); got != "plain("+text+")" {
			t.Errorf("%.60q becomes %.200s", text, got)
		}
	}
}

var markdownTexts = map[string]string{
	"# Plan\n\nOne *two*\nthree":                  "heading(Plan)paragraph(One emphasis(two)\nthree)",
	"- a\n- ~~b~~\n\n3. c":                        "bullets(entry(paragraph(a))entry(paragraph(struck(b))))numbers(entry(paragraph(c)))",
	"```go\nif a < b {\n}\n```":                   "code_block(if a < b {\n})",
	"**2*3*4** `a\\*b` \\* &lt; __init__ 1~2 3~4": "paragraph(strong(2*3*4) code(a\\*b) * < __init__ 1~2 3~4)",
	"a|b\n-|-\n1|2":                               "table(row(header(a)header(b))row(cell(1)cell(2)))",
	"**a** <img src=x onerror=f()>\n\n<div>\nb":   "paragraph(strong(a) <img src=x onerror=f()>)paragraph(<div>\nb)",
	"[a](HTTPS://x.org) [b](JavaScript:f()) [c](data:text/html,x) [d](//x.org) <vbscript:x>": "paragraph(link(https://x.orga) b c [d](//x.org) <vbscript:x>)",
	"![cat](https://x.org/c.png)":            "paragraph(link(https://x.org/c.pngimage: cat))",
	"# add\n\ndef __f__(a):\n    return `a`": "code_block(# add\n\ndef __f__(a):\n    return `a`)",
}

func TestMarkdownAndCode(t *testing.T) {
	for text, want := range markdownTexts {
		if got := outline(CardOf(oracle.Item{Text: text}).Body); got != want {
			t.Errorf("%q becomes\n%q, want\n%q", text, got, want)
		}
	}
	for id, want := range map[string]string{"a.md": "paragraph(emphasis(a)\nb)", "a.py": "code_block(*a*\nb)", "a.txt": "plain(*a*\nb)"} {
		if got := outline(CardOf(oracle.Item{ID: id, Text: "*a*\nb"}).Body); got != want {
			t.Errorf("%s becomes %q, want %q", id, got, want)
		}
	}
	if got := CardOf(oracle.Item{Text: "# Plan\n\nGo **now**."}).Label; got != "Plan Go now." {
		t.Errorf("the label is %q", got)
	}
}

func FuzzCard(f *testing.F) {
	for _, text := range plainTexts[:len(plainTexts)-3] {
		f.Add(text, "a")
	}
	for text := range markdownTexts {
		f.Add(text, "a.md")
	}
	safe := regexp.MustCompile(`^(https?|mailto):`)
	f.Fuzz(func(t *testing.T, text, id string) {
		var check func(nodes []Node, depth int)
		check = func(nodes []Node, depth int) {
			for _, node := range nodes {
				if node.Kind == "" || depth > maxDepth || (node.Kind == Link) != safe.MatchString(node.URL) {
					t.Fatalf("at depth %d is %+v", depth, node)
				}
				check(node.Children, depth+1)
			}
		}
		check(CardOf(oracle.Item{ID: id, Text: text}).Body, 0)
		for _, field := range CardOf(oracle.Item{Text: id + ": " + text, Fields: map[string]string{id: text}}).Fields {
			check(field.Value, 0)
		}
	})
}
