package input

import (
	"fmt"
	"strings"

	"github.com/ranq/ranq/internal/output/escape"
	"github.com/ranq/ranq/oracle"
)

// ReadItems reads the items in a file, in a folder, or on Stdin if path is "-".
// An item never depends on where its row stands, so that answers can be reused.
func ReadItems(path string, options Options) (*List, error) {
	format := strings.ToLower(options.Format)
	if format != "" && format != "xlsx" && formats[format] == "" {
		return nil, fmt.Errorf("unknown input format %s: use lines, csv, tsv, json, jsonl or xlsx", quote(options.Format))
	}
	if isFolder(path) {
		return readFolder(path, options)
	}
	file, err := load(path, options)
	if err != nil {
		return nil, err
	}
	t, err := parse(file, itemsPurpose(options), options)
	if err != nil {
		return nil, err
	}
	list := newList(t.name)
	list.stdinUsed = path == stdinPath
	if err := list.fill(t, options); err != nil {
		return nil, err
	}
	if len(list.Items) == 0 {
		return nil, errorAt(t.name, max(1, t.headerLine), "there are no items: the table is empty")
	}
	return list, nil
}

func itemsPurpose(options Options) purpose {
	named := foldAll(options.IDColumn, options.TextColumn, options.ImageColumn, options.HiddenColumn, options.WinnerColumn)
	want := purpose{
		headers:  append(foldAll("id", "text", "image", "winner"), named...),
		wrappers: []string{"items", "ranking", "answers"},
		ofItems:  true,
	}
	want.format = func(file source, text string) string {
		if options.Format != "" {
			return formats[strings.ToLower(options.Format)]
		}
		format := file.formatByExtension()
		if format != formatLines {
			return format
		}
		// A .txt file is a table only where a flag names one of its columns, or
		// where a spreadsheet saved it, with tabs and a header.
		if tabs := tryLayout(text, '\t', want); tabs.named > 0 {
			return formatTSV
		}
		if len(named) > 0 && findLayout(text, ',', purpose{headers: named}).named > 0 {
			return formatCSV
		}
		return formatLines
	}
	return want
}

func (l *List) fill(t *table, options Options) error {
	if t.columns != nil {
		// Items that a flag or a text column describes are rows, whatever else they hold.
		describesRows := options.IDColumn != "" || options.TextColumn != "" || options.HiddenColumn != "" || t.find("text") >= 0
		if columns, err := findPairColumns(t, options); err == nil && !describesRows {
			return l.fillFromComparisons(t, columns, options)
		}
		return l.fillFromRows(t, options)
	}
	if _, err := findItemColumns(t, options); err != nil {
		return err
	}
	return l.fillFromLines(t, options)
}

func (l *List) fillFromLines(t *table, options Options) error {
	var repeats tally
	for r, err := range t.rows {
		if err != nil {
			return err
		}
		id := r.id(0)
		if id == escape.UnsettledLine {
			continue
		}
		if _, repeated := l.Index(id); repeated {
			repeats.add(r.line)
		} else if err := l.add(oracle.Item{ID: id, Text: id}, row{line: r.line}); err != nil {
			return err
		}
	}
	repeats.report(options, t.name, "a repeated line is ranked once")
	return nil
}

// fillFromComparisons takes every id that is compared as an item.
func (l *List) fillFromComparisons(t *table, columns pairColumns, options Options) error {
	l.FromComparisons = true
	for r, err := range t.rows {
		if err != nil {
			return err
		}
		for _, column := range []int{columns.left, columns.right} {
			id := r.id(column)
			if !t.verbatim {
				id = trim(escape.Unquote(id))
			}
			if _, seen := l.Index(id); seen || id == "" {
				continue
			}
			if err := l.add(oracle.Item{ID: id, Text: id}, row{line: r.line}); err != nil {
				return err
			}
		}
	}
	options.notify("%s holds comparisons, so the items are the %d names in its columns %s and %s; to rank its rows instead, use --id-column",
		t.name, len(l.Items), quote(t.columns[columns.left]), quote(t.columns[columns.right]))
	return nil
}
