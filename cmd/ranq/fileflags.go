package main

import (
	"github.com/spf13/pflag"

	"github.com/ranq/ranq/internal/files/input"
)

// fileFlags say how to read the files of items and of known comparisons.
type fileFlags struct {
	known, knownOrder []string
	input             input.Options
	tiers             int
}

func (f *fileFlags) register(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.known, "known", nil, "a `file` of known comparisons: winner,loser or left,right,winner (repeatable)")
	flags.StringArrayVar(&f.knownOrder, "known-order", nil, "a `file` of items already in order, best first (repeatable)")
	flags.StringVar(&f.input.IDColumn, "id-column", "", "the column of ids (default id)")
	flags.StringVar(&f.input.TextColumn, "text-column", "", "the column that the judge reads (default text, or else all)")
	flags.StringSliceVar(&f.input.Show, "show", nil, "the `columns` that the judge sees, such as title,text; the others are hidden from it")
	flags.BoolVar(&f.input.HideIDs, "hide-ids", false, "give the judge an alias in place of each id or file name")
	flags.StringVar(&f.input.HintColumn, "hint-column", "", "a column of numbers that may say where items belong; higher is better, and the judge does not see it")
	flags.StringVar(&f.input.GroupColumn, "group-column", "", "rank each group of rows by itself; {NAME} in --by is the group's value")
	flags.StringVar(&f.input.Corpus, "corpus", "", "the `file` of the documents that a TREC run names")
	flags.StringVar(&f.input.Queries, "queries", "", "the `file` of the queries that a TREC run names")
	flags.IntVar(&f.tiers, "tiers", 0, "add a tier column, from 1 (best) to this number, in equal shares")
	flags.BoolVar(&f.input.NoHeader, "no-header", false, "the table's first row is an item")
	flags.StringVar(&f.input.ImageColumn, "image-column", "", "the column of image URLs (default image)")
	flags.StringVar(&f.input.WinnerColumn, "winner-column", "", "the column of winners in --known (default winner)")
	flags.StringVar(&f.input.LoserColumn, "loser-column", "", "the column of losers in --known (default loser)")
	flags.StringVar(&f.input.LeftColumn, "left-column", "", "the column of first items in --known (default left or model_a)")
	flags.StringVar(&f.input.RightColumn, "right-column", "", "the column of second items in --known (default right or model_b)")
	flags.StringVar(&f.input.CountColumn, "count-column", "", "the column in --known that says how many votes a row is (default count)")
	flags.StringVar(&f.input.JudgeColumn, "judge-column", "", "the column in --known that says whose vote a row is (default judge)")
	flags.StringVar(&f.input.Format, "input-format", "", input.FormatNames+", if the items' file does not show it")
	flags.StringVar(&f.input.Encoding, "encoding", "", "the encoding of files that are not Unicode (default windows-1252)")
}
