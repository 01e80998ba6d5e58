// Package guess makes every guess about a file, each on evidence in the file:
// its format (format.go, refuse.go), its separator (layout.go), which part of it
// is the table (parts.go, header.go, end.go), and what each column is for
// (items.go, result.go, votes.go, winners.go, order.go, texts.go).
//
// A guess that drops a row or changes an item gives a notice. One that cannot be
// made is an error that names the flag which settles it.
package guess

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ranq/ranq/internal/files/charset"
	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/internal/files/formats"
	"github.com/ranq/ranq/internal/files/table"
)

// Options holds what the user has said of a file, and so need not be guessed.
type Options struct {
	// IDColumn, TextColumn and ImageColumn default to id, text and image. Any
	// column that is named in Options must exist.
	IDColumn, TextColumn, ImageColumn string
	// HiddenColumn is the column that a column: judge reads. It stays in an
	// item's Fields, and is left out of a text that is made of the fields.
	HiddenColumn string
	// HintColumn holds each item's Hint. It is in neither the text nor the Fields.
	HintColumn string
	// GroupColumn parts the rows into groups, each of which is ranked by itself.
	GroupColumn string
	// Show, if set, names all the columns that the judge sees, in order.
	Show []string
	// HideIDs keeps the items' ids, or a folder's file names, from the judge.
	HideIDs bool
	// NoHeader says that the first row of the items is an item.
	NoHeader bool
	// Format is that of the items, by one of FormatNames. Other files are told by their content.
	Format string
	// Encoding is that of files that are neither UTF-8 nor marked.
	Encoding string
	// These name the columns of comparisons.
	WinnerColumn, LoserColumn, LeftColumn, RightColumn, CountColumn, JudgeColumn string
	// Corpus and Queries are the paths of the texts that a TREC run's ids stand for.
	Corpus, Queries string
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Notify, if set, is told of each choice made for the user.
	Notify table.Notify
}

// File is a file's bytes, and the name that messages give it.
type File struct {
	Name string
	Data []byte
}

func (f File) extension() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(f.Name), "."))
}

// purpose is what is looked for in a file.
type purpose struct {
	// headers holds the folded names that mark a header row.
	headers []string
	// wrappers holds the keys under which a JSON object may keep its rows.
	wrappers []string
	// certain returns a format that needs no other evidence, or "".
	certain func(text string) format
	// usual returns the format of a text that bears no format's marks, or "" to tell lines from a grid by its rows.
	usual func(file File, text string) format
	// isData, if set, knows a first row that is not a header.
	isData func(table.Row) bool
	// ofItems marks a file of items. Nothing there can be checked against ids, so each guess gets a notice.
	ofItems bool
	// keyed allows an object whose keys are the rows' ids.
	keyed bool
}

func (p purpose) countExpected(r table.Row) int {
	count := 0
	for _, cell := range r.Cells {
		if len(cell.Text) <= longestHeader && slices.Contains(p.headers, table.Fold(cell.Text)) {
			count++
		}
	}
	return count
}

const longestHeader = 200

func foldAll(names ...string) []string {
	var folded []string
	for _, name := range names {
		if table.Fold(name) != "" {
			folded = append(folded, table.Fold(name))
		}
	}
	return folded
}

// ItemTable makes a table of a file of items.
func ItemTable(file File, options Options) (*table.Table, error) {
	named := foldAll(options.IDColumn, options.TextColumn, options.ImageColumn, options.HiddenColumn, options.HintColumn, options.GroupColumn, options.WinnerColumn)
	named = append(named, foldAll(options.Show...)...)
	want := purpose{
		headers:  append(foldAll("id", "text", "image", "winner"), named...),
		wrappers: []string{"items", "ranking", "answers"},
		ofItems:  true,
		keyed:    true,
	}
	want.certain = func(text string) format {
		if options.Format == "" && isPrintedRanking(text) {
			return formatPrinted
		}
		return formatNames[strings.ToLower(options.Format)]
	}
	want.usual = func(file File, text string) format {
		if named := formatNames[file.extension()]; named != formatLines && named != formatMarkdown {
			return named
		}
		return textFileFormat(file.Name, text, want, named, options)
	}
	return read(file, want, options)
}

// VoteTable makes a table of a file of comparisons. isID knows an item, and
// isRelation a line such as "x > y".
func VoteTable(file File, isID, isRelation func(string) bool, options Options) (*table.Table, error) {
	want := purpose{
		headers:  foldAll("winner", "loser", "left", "right", "model_a", "model_b", options.WinnerColumn, options.LoserColumn, options.LeftColumn, options.RightColumn),
		wrappers: []string{"known", "answers", "comparisons"},
		isData:   func(r table.Row) bool { return r.Width() == 2 && isID(r.ID(0)) && isID(r.ID(1)) },
		certain:  func(text string) format { return ownFormat(text, isRelation) },
	}
	want.usual = func(file File, text string) format {
		switch named := resultFormat(file, text); {
		case named != "":
			return named
		case findLayout(text, ',', want).even == 0:
			return formatLines
		}
		return formatCSV
	}
	t, err := read(file, want, options)
	if err == nil && t.Columns != nil && t.HeaderLine == 0 {
		options.Notify.Printf("%s has no header, so it is read as winner,loser", t.Name)
	}
	return t, err
}

// OrderTable makes a table of a file that lists items in order. isID knows an
// item, and idHeaders are the names that their column may have.
func OrderTable(file File, idHeaders []string, isID func(string) bool, options Options) (*table.Table, error) {
	isLine := func(line string) bool {
		return escape.IsRemark(line[strings.IndexByte(line, '\t')+1:]) || isID(line) // after any group
	}
	return read(file, purpose{
		headers:  append(foldAll(idHeaders...), table.Rank),
		wrappers: []string{"ranking", "items", "order"},
		isData: func(r table.Row) bool {
			return slices.ContainsFunc(r.Cells, func(cell table.Cell) bool { return isID(cell.Text) })
		},
		certain: func(text string) format { return ownFormat(text, isLine) },
		usual:   resultFormat,
	}, options)
}

// read is the way from bytes to a table.
func read(file File, want purpose, options Options) (*table.Table, error) {
	if err := refuseBinary(file); err != nil {
		return nil, err
	}
	if bytes.HasPrefix(file.Data, []byte(zipMagic)) {
		return workbookTable(file, want, options)
	}
	text, err := charset.Decode(file.Name, file.Data, options.Encoding, options.Notify)
	if errors.Is(err, charset.ErrBinary) {
		err = cmp.Or(refuseByName(file, ""), err)
	}
	if err != nil {
		return nil, err
	}
	if table.Trim(text) == "" {
		return nil, errEmpty(file.Name)
	}
	chosen, text, err := chooseFormat(file, text, want, options)
	if err != nil {
		return nil, err
	}
	switch name := file.Name; chosen {
	case formatCSV:
		return findLayout(text, ',', want).table(name, want, options)
	case formatTSV:
		return findLayout(text, '\t', want).table(name, want, options)
	case formatTabbed:
		return withoutHeader(name, formats.Tabbed(text)), nil
	case formatJSON:
		return recordTable(formats.ParseJSON, name, text, want, options)
	case formatYAML:
		return recordTable(formats.ParseYAML, name, text, want, options)
	case formatBibTeX:
		return formats.BibTeX(name, text)
	case formatRIS:
		return formats.RIS(name, text)
	case formatMarkdown:
		return markdownTable(name, text, want, options)
	case formatRun:
		return formats.TREC(name, text), nil
	case formatTopics:
		return formats.Topics(name, text), nil
	case formatPrinted:
		return formats.Printed(name, text, printedColumns(text, options)), nil
	}
	return &table.Table{Name: file.Name, Rows: formats.Lines(text)}, nil
}

func errEmpty(name string) error { return table.ErrorAt(name, 1, "the file is empty") }
