package display

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/ranq/ranq/oracle"
)

// Card is an item, ready for a page to draw. It has no id, which may give away what a judge must not know.
type Card struct {
	Label  string      `json:"label" doc:"The item in one short line of plain text"`
	Image  string      `json:"image,omitempty" doc:"A URL or a data URL"`
	Body   []Node      `json:"body,omitempty" doc:"Its text"`
	Fields []CardField `json:"fields,omitempty" doc:"Its columns that the text does not repeat"`
}

// CardField is a column on a card.
type CardField struct {
	Name  string `json:"name" doc:"The column's name"`
	Value []Node `json:"value" doc:"The cell"`
}

// Node is a piece of a text. No string in it is markup.
type Node struct {
	Kind     Kind   `json:"kind" doc:"text, plain, paragraph, heading, quote, bullets, numbers, entry, code_block, rule, table, row, header, cell, emphasis, strong, struck, code or link"`
	Text     string `json:"text,omitempty" doc:"Of text, plain, code and code_block. Its line breaks count"`
	URL      string `json:"url,omitempty" doc:"A link's, which is http, https or mailto"`
	Number   int    `json:"number,omitempty" doc:"A heading's level, or the first of a list's numbers"`
	Children []Node `json:"children,omitempty" doc:"What it holds"`
}

// Kind says what a Node is.
type Kind string

// The kinds. Plain is a whole text that is neither Markdown nor code.
const (
	Plain     Kind = "plain"
	Text      Kind = "text"
	Paragraph Kind = "paragraph"
	Heading   Kind = "heading"
	Quote     Kind = "quote"
	Bullets   Kind = "bullets"
	Numbers   Kind = "numbers"
	Entry     Kind = "entry"
	CodeBlock Kind = "code_block"
	Rule      Kind = "rule"
	Table     Kind = "table"
	Row       Kind = "row"
	Header    Kind = "header"
	Cell      Kind = "cell"
	Emphasis  Kind = "emphasis"
	Strong    Kind = "strong"
	Struck    Kind = "struck"
	Code      Kind = "code"
	Link      Kind = "link"
)

// maxMarkdownBytes bounds the Markdown that is parsed for one card, since some texts take time as their square.
const maxMarkdownBytes = 32 << 10

// CardOf returns an item's card.
func CardOf(item oracle.Item) Card {
	shown, room := Of(item), maxMarkdownBytes
	nodes := func(text, fileName string) []Node {
		room -= len(text)
		return nodesOf(text, strings.ToLower(path.Ext(fileName)), room >= 0)
	}
	card := Card{Label: shown.Label(), Image: shown.Image}
	if shown.Text != "" {
		fileName := item.ID // A folder's items have their paths as ids.
		if shown.Text == item.ID || len(item.Fields) > 0 {
			fileName = ""
		}
		card.Body = nodes(shown.Text, fileName)
	}
	if len(card.Body) > 0 && card.Body[0].Kind != Plain && card.Body[0].Kind != CodeBlock {
		card.Label = Item{Text: cmp.Or(wordsOf(card.Body), shown.Text)}.Label()
	}
	for _, field := range shown.Fields {
		card.Fields = append(card.Fields, CardField{field.Name, nodes(field.Value, "")})
	}
	return card
}

// wordsOf returns a tree's text without its form.
func wordsOf(nodes []Node) string {
	var words strings.Builder
	for _, node := range nodes {
		words.WriteString(node.Text + wordsOf(node.Children))
		if !slices.Contains([]Kind{Text, Emphasis, Strong, Struck, Code, Link}, node.Kind) {
			words.WriteString(" ")
		}
	}
	return strings.TrimLeft(words.String(), "\n")
}

var (
	markdownExtensions = []string{".md", ".markdown"}
	codeExtensions     = strings.Fields(".c .cc .cpp .cs .css .diff .go .h .hs .html .java .js .json .jsx .kt .lua .patch .php .pl .py .r .rb .rs " +
		".scala .sh .sql .swift .toml .ts .tsx .xml .yaml .yml")
	codeLine = regexp.MustCompile(`^#!/|^\s*(def|class|if|for|while) .*:$|^\s*(import|package) [\w."]+;?$|^\s*return\b|[{}]$|[)\]];$|^\s*[\w.\[\]]+ [:+-]?= \S|^\s*[\w.]+\(.*\)$`)
)

// nodesOf reads a text as Markdown or code only on clear signs, so that plain text is never mangled.
func nodesOf(text, extension string, mayParse bool) []Node {
	named := slices.Contains(markdownExtensions, extension)
	if !named && strings.Contains(text, "\n") && (slices.Contains(codeExtensions, extension) || looksLikeCode(text)) {
		return []Node{{Kind: CodeBlock, Text: text}}
	}
	if mayParse {
		if nodes, evident := parseMarkdown(text); len(nodes) > 0 && (named || evident) {
			return nodes
		}
	}
	return []Node{{Kind: Plain, Text: text}}
}

// looksLikeCode reports a text with no fence, of which two lines or more, and a third of all, are as only programs have them.
func looksLikeCode(text string) bool {
	const linesRead, longestLine = 200, 300
	lines, code := 0, 0
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, " \t\n")
		if line == "" {
			continue
		}
		lines++
		if len(line) <= longestLine && codeLine.MatchString(line) {
			code++
		}
		if lines == linesRead {
			break
		}
	}
	return code >= 2 && 3*code >= lines && !strings.Contains(text, "```") && !strings.Contains(text, "~~~")
}
