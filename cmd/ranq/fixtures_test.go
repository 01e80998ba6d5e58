package main

import (
	"bytes"
	"encoding/csv"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/unicode/norm"
)

// resave FROM TO CHANGE... saves a file again with each change in turn: bom,
// crlf, decomposed, escapes (\x1b becomes that character), xlsx, or an encoding's name.
func resave(script *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 3 {
		script.Fatalf("usage: resave FROM TO CHANGE...")
	}
	text := script.ReadFile(args[0])
	for _, change := range args[2:] {
		switch change {
		case "bom":
			text = "\ufeff" + text
		case "crlf":
			text = strings.ReplaceAll(text, "\n", "\r\n")
		case "decomposed":
			text = norm.NFD.String(text)
		case "escapes":
			text = strings.NewReplacer(`\x1b`, "\x1b", `\a`, "\a", `\u202e`, "\u202e").Replace(text)
		case "xlsx":
			text = workbookOf(script, text)
		default:
			encoding, err := htmlindex.Get(change)
			script.Check(err)
			text, err = encoding.NewEncoder().String(text)
			script.Check(err)
		}
	}
	script.Check(os.WriteFile(script.MkAbs(args[1]), []byte(text), 0o600))
}

// workbookOf stores a CSV's numbers as numbers, as a spreadsheet does.
func workbookOf(script *testscript.TestScript, text string) string {
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	script.Check(err)
	book := excelize.NewFile()
	for row, record := range records {
		for column, value := range record {
			cell, err := excelize.CoordinatesToCellName(column+1, row+1)
			script.Check(err)
			if number, err := strconv.ParseFloat(value, 64); err == nil {
				script.Check(book.SetCellFloat("Sheet1", cell, number, -1, 64))
			} else {
				script.Check(book.SetCellStr("Sheet1", cell, value))
			}
		}
	}
	saved, err := book.WriteToBuffer()
	script.Check(err)
	return saved.String()
}

// unread PROGRAM ARGS... runs a program whose stdout is a closed pipe. It must succeed.
func unread(script *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) == 0 {
		script.Fatalf("usage: unread PROGRAM ARGS...")
	}
	reader, writer, err := os.Pipe()
	script.Check(err)
	script.Check(reader.Close())
	defer func() { _ = writer.Close() }()
	var stderr bytes.Buffer
	command := exec.Command(args[0], args[1:]...)
	command.Dir, command.Stdout, command.Stderr = script.MkAbs("."), writer, &stderr
	for _, name := range []string{"HOME", "TMPDIR", "PATH", "GORACE"} {
		command.Env = append(command.Env, name+"="+script.Getenv(name))
	}
	if err := command.Run(); err != nil {
		script.Fatalf("%v: %s", err, &stderr)
	}
	_, err = stderr.WriteTo(script.Stderr())
	script.Check(err)
}
