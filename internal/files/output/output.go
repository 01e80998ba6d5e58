// Package output writes rankings and answers. Whatever it writes can be read
// back by package input, and is safe to show on a terminal.
package output

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/scheduler"
)

// Format is a way to write a result.
type Format string

// The formats. Marked is Lines with a line for each tie, which programs that read
// Lines would take for an id. TREC is for rankings alone.
const (
	Table    Format = "table"
	Lines    Format = "lines"
	Marked   Format = "marked"
	JSON     Format = "json"
	JSONL    Format = "jsonl"
	CSV      Format = "csv"
	Markdown Format = "markdown"
	XLSX     Format = "xlsx"
	TREC     Format = "trec"
)

// FormatNames lists the formats, for people.
const FormatNames = "table, lines, marked, json, jsonl, csv, markdown, xlsx or trec"

// ParseFormat reads a format's name.
func ParseFormat(name string) (Format, error) {
	format := Format(strings.ToLower(name))
	if format == "md" {
		return Markdown, nil
	}
	if !slices.Contains([]Format{Table, Lines, Marked, JSON, JSONL, CSV, Markdown, XLSX, TREC}, format) {
		return "", fmt.Errorf("unknown format %q: use %s", name, FormatNames)
	}
	return format, nil
}

// Clean makes text safe for a terminal, by spelling out control characters and
// bidirectional overrides. Line feeds and tabs stay.
func Clean(text string) string { return escape.Text(text) }

// Source is where a job's items came from.
type Source interface {
	// Original returns the user's table, or nil if there is none.
	Original() *table.Original
}

// Job is a job's status, and where its items came from.
type Job struct {
	Status scheduler.Status
	// Source gives back the user's columns. Without one they are those that the job has kept,
	// or else each entry has its id, text and fields.
	Source Source
}

// Result is a ranking to write.
type Result struct {
	Job
	// Groups, if set, are the jobs whose rankings are written one after another.
	// They come from one table, and Job's Status sums them up.
	Groups []Job
	// Tiers, if set, parts each ranking into so many tiers.
	Tiers int
}

// Write writes a job's ranking, best first. A closed pipe is not an error.
func Write(w io.Writer, format Format, status scheduler.Status, source Source) error {
	return Result{Job: Job{status, source}}.Write(w, format)
}

// Write writes the result, best first. A closed pipe is not an error.
func (r Result) Write(w io.Writer, format Format) error {
	if format == JSON || format == JSONL {
		r.Status, r.Groups = withCellsAsFields(r.Status), slices.Clone(r.Groups)
		for at, group := range r.Groups {
			r.Groups[at].Status = withCellsAsFields(group.Status)
		}
	}
	ranking := newRanking(r)
	return buffered(w, func(out *bufio.Writer) error {
		switch format {
		case Table:
			ranking.writeTable(out)
		case Lines, Marked:
			ranking.writeLines(out, format == Marked)
		case JSON:
			return ranking.writeJSON(out, r)
		case JSONL:
			return ranking.writeJSONL(out)
		case TREC:
			return ranking.writeRun(out)
		default:
			return ranking.grid().write(out, format)
		}
		return nil
	})
}

// buffered lets write ignore errors: a bufio.Writer keeps the first for Flush.
func buffered(w io.Writer, write func(*bufio.Writer) error) error {
	out := bufio.NewWriter(w)
	err := write(out)
	if err == nil {
		err = out.Flush()
	}
	if isClosedPipe(err) {
		return nil
	}
	return err
}

func writeLine(out *bufio.Writer, line string) {
	_, _ = out.WriteString(line)
	_ = out.WriteByte('\n')
}
