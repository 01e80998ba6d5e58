package output

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/internal/files/table"
)

// grid is a header and rows, which CSV, Markdown and xlsx write alike.
type grid struct {
	header []string
	// ids lists the columns of ids, which must be read back exactly.
	ids []int
	// numbers lists the columns of ranq's own scores, which a workbook holds as numbers however they are spelled.
	numbers []int
	rows    iter.Seq[[]table.Cell]
}

func (r ranking) grid() grid {
	columns := r.columns(false)
	id := slices.IndexFunc(columns, func(c column) bool { return c.role == isID })
	var numbers []int
	for at, c := range columns {
		if c.own != nil && c.role == other && strings.HasSuffix(c.name, table.Score) {
			numbers = append(numbers, at)
		}
	}
	return grid{namesOf(columns), []int{id}, numbers, func(yield func([]table.Cell) bool) {
		row := make([]table.Cell, len(columns))
		for _, e := range r.entries {
			cells := r.cellsOf(e)
			for at, c := range columns {
				row[at] = c.cell(e, cells)
			}
			row[id] = table.Cell{Text: e.ID}
			if !yield(row) {
				return
			}
		}
	}}
}

// gridOf makes a grid of texts, of which the first row is the header.
func gridOf(rows [][]string, ids ...int) grid {
	return grid{rows[0], ids, nil, func(yield func([]table.Cell) bool) {
		for _, texts := range rows[1:] {
			if !yield(textCells(texts)) {
				return
			}
		}
	}}
}

func textCells(texts []string) []table.Cell {
	cells := make([]table.Cell, len(texts))
	for at, text := range texts {
		cells[at].Text = text
	}
	return cells
}

// safeRows yields the header and then each row, with what is unsafe for a terminal spelled out.
func (g grid) safeRows(yield func(isHeader bool, texts []string) bool) {
	texts := make([]string, len(g.header))
	for at, name := range g.header {
		texts[at] = escape.Text(name)
	}
	if !yield(true, texts) {
		return
	}
	for row := range g.rows {
		for at, cell := range row {
			texts[at] = escape.Text(cell.Text)
		}
		for _, at := range g.ids {
			texts[at] = escape.ID(row[at].Text)
		}
		if !yield(false, texts) {
			return
		}
	}
}

func (g grid) write(out *bufio.Writer, format Format) error {
	switch format {
	case CSV:
		return g.writeCSV(out)
	case Markdown:
		g.writeMarkdown(out)
		return nil
	case XLSX:
		return g.writeWorkbook(out)
	}
	return fmt.Errorf("this cannot be written in the format %q", format)
}

func (g grid) writeCSV(out io.Writer) error {
	writer := csv.NewWriter(out)
	for _, texts := range g.safeRows {
		for at, text := range texts {
			texts[at] = escape.Guard(text)
		}
		if err := writer.Write(texts); err != nil {
			return err
		}
	}
	writer.Flush()
	return writer.Error()
}

func (g grid) writeMarkdown(out *bufio.Writer) {
	for isHeader, texts := range g.safeRows {
		for at, text := range texts {
			texts[at] = escape.Markdown(text)
		}
		writeLine(out, "| "+strings.Join(texts, " | ")+" |")
		if isHeader {
			writeLine(out, strings.Repeat("| --- ", len(texts))+"|")
		}
	}
}
