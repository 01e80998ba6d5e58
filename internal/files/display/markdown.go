package display

import (
	"bufio"
	"html"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	extended "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	renderer "github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// maxDepth is the deepest nesting that is taken for Markdown.
const maxDepth = 24

// markdown has no parser for HTML or for link definitions, so both stay text.
var markdown = parser.NewParser(
	parser.WithBlockParsers(
		util.Prioritized(parser.NewSetextHeadingParser(), 100), util.Prioritized(parser.NewThematicBreakParser(), 200),
		util.Prioritized(parser.NewListParser(), 300), util.Prioritized(parser.NewListItemParser(), 400),
		util.Prioritized(parser.NewCodeBlockParser(), 500), util.Prioritized(parser.NewATXHeadingParser(), 600),
		util.Prioritized(parser.NewFencedCodeBlockParser(), 700), util.Prioritized(parser.NewBlockquoteParser(), 800),
		util.Prioritized(parser.NewParagraphParser(), 1000),
	),
	parser.WithInlineParsers(
		util.Prioritized(parser.NewCodeSpanParser(), 100), util.Prioritized(parser.NewLinkParser(), 200),
		util.Prioritized(parser.NewAutoLinkParser(), 300), util.Prioritized(parser.NewEmphasisParser(), 500),
		util.Prioritized(extension.NewStrikethroughParser(), 500),
	),
	parser.WithParagraphTransformers(util.Prioritized(extension.NewTableParagraphTransformer(), 200)),
)

// converter turns goldmark's tree into Nodes.
type converter struct {
	source []byte
	// evident is set by a form that plain text seldom has by chance.
	evident, tooDeep bool
}

// parseMarkdown also reports whether the text is evidently meant as Markdown. One that is too costly, or nests too deeply, gives no nodes.
func parseMarkdown(source string) (nodes []Node, evident bool) {
	if isCostly(source) {
		return nil, false
	}
	c := converter{source: []byte(source)}
	nodes = c.children(markdown.Parse(text.NewReader(c.source)), 0)
	if c.tooDeep {
		return nil, false
	}
	return nodes, c.evident
}

// isCostly reports a text that could take the parser far longer than its length suggests. Unmatched
// delimiters take time as their square, and a table's short rows are all filled up to its widest.
func isCostly(source string) bool {
	const mostDelimiters, mostCells = 2000, 50_000
	delimiters, lines, widest := 0, 0, 0
	for line := range strings.Lines(source) {
		lines, widest = lines+1, max(widest, strings.Count(line, "|"))
		for _, delimiter := range []string{"[", "*", "_", "~", ">"} {
			delimiters += strings.Count(line, delimiter)
		}
	}
	return delimiters > mostDelimiters || lines*widest > mostCells
}

func (c *converter) children(parent ast.Node, depth int) (nodes []Node) {
	if depth > maxDepth {
		c.tooDeep = true
		return nil
	}
	var words strings.Builder // Neighbouring texts become one node.
	endWords := func() {
		if words.Len() > 0 {
			nodes = append(nodes, Node{Kind: Text, Text: words.String()})
			words.Reset()
		}
	}
	for child := parent.FirstChild(); child != nil; child = child.NextSibling() {
		for _, node := range c.convert(child, depth+1) {
			if node.Kind == Text {
				words.WriteString(node.Text)
			} else {
				endWords()
				nodes = append(nodes, node)
			}
		}
	}
	endWords()
	return nodes
}

func (c *converter) convert(from ast.Node, depth int) []Node {
	node := Node{Children: c.children(from, depth)}
	switch from := from.(type) {
	case *ast.Text:
		node.Kind, node.Text = Text, c.words(from)
	case *ast.Paragraph, *ast.TextBlock:
		node.Kind = Paragraph
	case *ast.Heading:
		node.Kind, node.Number = Heading, from.Level
		c.evident = c.evident || c.isEvidentHeading(from)
	case *ast.Blockquote:
		node.Kind = Quote
	case *ast.List:
		node.Kind, node.Number = Bullets, from.Start
		if from.IsOrdered() {
			node.Kind = Numbers
		}
		// Numbers alone are no sign: Markdown would renumber "1987." and "1992.".
		c.evident = c.evident || (!from.IsOrdered() && from.Marker != '+' && from.ChildCount() > 1)
	case *ast.ListItem:
		node.Kind = Entry
	case *ast.CodeBlock, *ast.FencedCodeBlock:
		node.Kind, node.Text = CodeBlock, strings.TrimRight(string(from.Lines().Value(c.source)), "\n")
		c.evident = c.evident || (from.Kind() == ast.KindFencedCodeBlock && node.Text != "")
	case *ast.ThematicBreak:
		node.Kind = Rule
	case *ast.CodeSpan:
		node.Kind, node.Text, node.Children, c.evident = Code, wordsOf(node.Children), nil, true
	case *ast.Emphasis:
		return c.emphasis(from, node.Children)
	case *ast.Link:
		return c.link(string(from.Destination), node.Children)
	case *ast.Image: // It is not fetched, which would tell its host who is judging.
		return c.link(string(from.Destination), slices.Insert(node.Children, 0, Node{Kind: Text, Text: "image: "}))
	case *ast.AutoLink:
		return c.autoLink(from)
	case *extended.Strikethrough:
		return c.struck(from, node.Children)
	case *extended.Table:
		node.Kind, c.evident = Table, true
	case *extended.TableHeader, *extended.TableRow:
		node.Kind = Row
	case *extended.TableCell:
		node.Kind = Cell
		if from.Parent().Kind() == extended.KindTableHeader {
			node.Kind = Header
		}
	default:
		return node.Children
	}
	return []Node{node}
}

// words resolves escapes and entities, outside code, and keeps every line break.
func (c *converter) words(from *ast.Text) string {
	words := string(from.Value(c.source))
	if !from.IsRaw() && strings.ContainsAny(words, `\&`) {
		var escaped strings.Builder
		writer := bufio.NewWriterSize(&escaped, 64)
		renderer.DefaultWriter.Write(writer, []byte(words))
		_ = writer.Flush() // A builder cannot fail.
		words = html.UnescapeString(escaped.String())
	}
	if from.SoftLineBreak() || from.HardLineBreak() {
		words += "\n"
	}
	return words
}

// isEvidentHeading tells a heading from "# of seats" and from a script's comment, which have no blank line after them.
func (c *converter) isEvidentHeading(heading *ast.Heading) bool {
	next := heading.NextSibling()
	return next != nil && (heading.Level > 1 || next.HasBlankPreviousLines())
}

// delimiter returns the characters that open an inline node, and whether they follow a letter or a digit.
func (c *converter) delimiter(node ast.Node) (opening string, inWord bool) {
	first, ok := node.FirstChild().(*ast.Text)
	if !ok {
		return "", false
	}
	before := string(c.source[max(first.Segment.Start-8, 0):first.Segment.Start])
	outside := strings.TrimRight(before, "*_~")
	last, _ := utf8.DecodeLastRuneInString(outside)
	return before[len(outside):], last < utf8.RuneSelf && (unicode.IsLetter(last) || unicode.IsDigit(last) || last == ')')
}

func between(delimiter string, children []Node) []Node {
	return slices.Concat([]Node{{Kind: Text, Text: delimiter}}, children, []Node{{Kind: Text, Text: delimiter}})
}

// emphasis leaves 2*3*4 and __init__ as they are written.
func (c *converter) emphasis(from *ast.Emphasis, children []Node) []Node {
	opening, inWord := c.delimiter(from)
	if len(opening) >= from.Level && (inWord || (opening == "__" && !strings.Contains(wordsOf(children), " "))) {
		return between(opening[len(opening)-from.Level:], children)
	}
	if from.Level == 1 {
		return []Node{{Kind: Emphasis, Children: children}}
	}
	c.evident = true
	return []Node{{Kind: Strong, Children: children}}
}

// struck leaves single tildes, as in "5~10 or 20~30", as they are written.
func (c *converter) struck(from ast.Node, children []Node) []Node {
	if opening, _ := c.delimiter(from); strings.HasSuffix(opening, "~") && !strings.HasSuffix(opening, "~~") {
		return between("~", children)
	}
	return []Node{{Kind: Struck, Children: children}}
}

// link keeps the words of a link whose address is of an unsafe kind, and drops the address.
// One with no scheme leads nowhere from a judge's page, and may be code such as calls[0](x), so it stays as text.
func (c *converter) link(address string, children []Node) []Node {
	parsed, err := url.Parse(string(util.UnescapePunctuations([]byte(address))))
	switch {
	case err == nil && slices.Contains([]string{"http", "https", "mailto"}, parsed.Scheme):
		c.evident = true
		return []Node{{Kind: Link, URL: parsed.String(), Children: children}}
	case err == nil && parsed.Scheme == "":
		return slices.Concat([]Node{{Kind: Text, Text: "["}}, children, []Node{{Kind: Text, Text: "](" + address + ")"}})
	}
	return children
}

// autoLink leaves what only looks like one, such as <xsl:value-of>, as it is written.
func (c *converter) autoLink(from *ast.AutoLink) []Node {
	label := string(from.Label(c.source))
	if strings.HasPrefix(label, "http://") || strings.HasPrefix(label, "https://") {
		return c.link(label, []Node{{Kind: Text, Text: label}})
	}
	return []Node{{Kind: Text, Text: "<" + label + ">"}}
}
