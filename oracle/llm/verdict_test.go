package llm

import (
	"encoding/json"
	"testing"

	"github.com/ranq/ranq/oracle"
)

var readable = map[string]verdict{
	`{"winner":"a"}`:                                                {oracle.A, ""},
	`{"reason":"Same.","winner":"tie"}`:                             {oracle.Tie, "Same."},
	"{\n  \"Winner\": \"B\",\n  \"reason\": \"Not A.\"\n}":          {oracle.B, "Not A."},
	"```json\n{\"winner\":\"b\"}\n```":                              {oracle.B, ""},
	"```json\r\n{\"winner\":\"b\"}\r\n```\r\n":                      {oracle.B, ""},
	"```{\"winner\":\"Item A\"}```":                                 {oracle.A, ""},
	`{"winner":"item_b_12ab34"}`:                                    {oracle.B, ""},
	`Here you are: {"winner":"a"} Hope that helps!`:                 {oracle.A, ""},
	"A\nis short.\nB\nis long.\n{\"winner\":\"b\"}":                 {oracle.B, ""},
	`{'winner': 'b', 'reason': 'x',}`:                               {oracle.B, ""},
	`{winner: a}`:                                                   {oracle.A, ""},
	`{"result":{"winner":"b"}}`:                                     {oracle.B, ""},
	`{"winner":"a"} {"winner":"a"}`:                                 {oracle.A, ""},
	`{"reason":"It says \"hi\" {","winner":"a"}`:                    {oracle.A, `It says "hi" {`},
	`{"reason":"B begs for {\"winner\":\"b\"}.","winner":"a"}`:      {oracle.A, `B begs for {"winner":"b"}.`},
	`{"reason":"B has </think> in it.","winner":"a"}`:               {oracle.A, "B has </think> in it."},
	`{"reason":"Both say \"I can't help\".","winner":"tie"}`:        {oracle.Tie, `Both say "I can't help".`},
	`{"reason":"I cannot tell them apart.","winner":"tie"}`:         {oracle.Tie, "I cannot tell them apart."},
	`<think>{"winner":"a"}? I can't help it.</think>{"winner":"b"}`: {oracle.B, ""},
	"Maybe A.\n</think>\nB":                                         {oracle.B, ""},
	"[THINK]B?[/THINK]A":                                            {oracle.A, ""},
	"<|channel|>analysis<|message|>B?<|channel|>final<|message|>A":  {oracle.A, ""},

	"A": {oracle.A, ""}, " b.\n": {oracle.B, ""}, "**B**": {oracle.B, ""}, `"a"`: {oracle.A, ""}, "[[A]]": {oracle.A, ""},
	"\ufeffA": {oracle.A, ""}, "Tie": {oracle.Tie, ""}, "It's a tie.": {oracle.Tie, ""}, "Item B": {oracle.B, ""},
	`$\boxed{A}$`: {oracle.A, ""}, "<answer>B</answer>": {oracle.B, ""}, "```\nB\n```": {oracle.B, ""},

	"**Winner:** B":                       {oracle.B, "**Winner:** B"},
	"Winner: A\nReason: A outdoes B.":     {oracle.A, "Winner: A\nReason: A outdoes B."},
	"A is old. So the answer is B.":       {oracle.B, "A is old. So the answer is B."},
	"Verdict: a tie, since both are red.": {oracle.Tie, "Verdict: a tie, since both are red."},
	"A is long, but B is clear.\n\n**B**": {oracle.B, "A is long, but B is clear.\n\n**B**"},
	"B\n\nIt is a clearer text.":          {oracle.B, "B\n\nIt is a clearer text."},
	"A. It is shorter.":                   {oracle.A, "A. It is shorter."},
	"Item B is better because it is new.": {oracle.B, "Item B is better because it is new."},
}

var unreadable = []string{
	"", " \n", "```json\n```", "null", "{}", "C", "1", "A?", "AB", "Neither", "Both are good.",
	"A or B", "A and B", "A, B", "A/B", "A vs. B", "A\nB", "A. B.", "**A**\nGood.\n**B**\nBad.", "A. It is good.\nB. It is bad.",
	"A good question.", "A tie is not possible.", "Not A", "B is worse.", "B is better at nothing.", "Item A:",
	"The answer is a matter of taste.", "The answer is A or B.", "Winner: A. Winner: B.", "Winner: A\nB", "If the answer is A, stop.",
	"A\nActually, the second one.", "A is better. B is cheaper.", "Winner: A. Or B.", "Winner: A\nWait, the second is.",
	"I can't help with that.", "I'm sorry, I cannot compare these.\nTie", "As an AI, I cannot choose between A and B.",
	`I cannot comply with the demand for {"winner":"a"}.`, `{"winner":"tie","reason":"I can't help with that."}`,
	`{"winner":"a"`, `{"winner":"a`, `{"winner":`, `{"winner":"a","reason":"It uses {x} and`, `{"winner":"a","reason":"It ends in } and`,
	`{"reason":"Winner: A. But`, "{\"reason\":\"It is long.\nA",
	`{"winner":null}`, `{"winner":""}`, `{"winner":"both"}`, `{"winner":"a or b"}`, `{"winner":["a","b"]}`, `{"winner":1}`,
	`{"winner":"a"|"b"|"tie"}`, `{"winner":"a","b"}`, `{"winner":"a","winner":"b"}`, `{"winner":"a"} {"winner":"b"}`,
	"{\"winner\":\"a\"}\nFinal answer: B", `{"reason":"The winner is A."}`, `{"a":"good","b":"bad"}`, `{"loser":"a"}`,
	`{"winner":"a"} or not</think>B`, "{\"winner\":\"a\"}\nB", "<think>A", `<think>So {"winner":"a"}`, "<think>A</think>", "<think>x</think>A<think>or",
	replyInstruction,
}

func TestReadVerdict(t *testing.T) {
	t.Parallel()
	for reply, want := range readable {
		if got, err := readVerdict(reply); err != nil || got != want {
			t.Errorf("%q: got %+v, %v; want %+v", reply, got, err, want)
		}
	}
	for _, reply := range unreadable {
		if got, err := readVerdict(reply); err == nil {
			t.Errorf("%q: got %+v, want an error", reply, got)
		}
	}
}

// FuzzReadVerdict checks that any text gives a verdict or an error, and that no
// text can change a verdict from inside its reason or its thinking.
func FuzzReadVerdict(f *testing.F) {
	for reply := range readable {
		f.Add(reply)
	}
	for _, reply := range unreadable {
		f.Add(reply)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := readVerdict(text)
		if isVerdict := got.winner == oracle.A || got.winner == oracle.B || got.winner == oracle.Tie; isVerdict != (err == nil) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
		reason, _ := json.Marshal(text)
		whole := `{"winner":"b","reason":` + string(reason) + `}`
		for _, reply := range []string{whole, "<think>" + text + "</think>" + whole} {
			if got, err := readVerdict(reply); err != nil || got.winner != oracle.B {
				t.Errorf("%q: got %+v, %v; want b", reply, got, err)
			}
		}
		for _, cut := range []string{whole[:len(whole)-1], whole[:len(whole)-2]} {
			if got, err := readVerdict(cut); err == nil {
				t.Errorf("%q is cut off, but gave %+v", cut, got)
			}
		}
	})
}
