// Package ids checks and makes the names that become parts of Redis keys and NATS
// subjects, and defines the ids of questions.
package ids

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Key names one asking within a submission. It carries both items, so that no
// lost write can attach an answer to another pair.
type Key struct {
	// A and B are the items' indexes, in the order shown.
	A, B int
	// Serial numbers the job's questions, which tells askings of one pair apart.
	Serial int
	// Undos counts how often this question was put again after an undo.
	Undos int
}

func (k Key) String() string {
	text, _ := k.MarshalText()
	return string(text)
}

// Fits reports whether a job with so many items could have asked this question.
func (k Key) Fits(items int) bool {
	return k.A != k.B && min(k.A, k.B) >= 0 && max(k.A, k.B) < items
}

// MarshalText writes a-b-serial, and then -undos if there are any.
func (k Key) MarshalText() ([]byte, error) {
	text := strconv.AppendInt(make([]byte, 0, 24), int64(k.A), 10)
	text = strconv.AppendInt(append(text, '-'), int64(k.B), 10)
	text = strconv.AppendInt(append(text, '-'), int64(k.Serial), 10)
	if k.Undos > 0 {
		text = strconv.AppendInt(append(text, '-'), int64(k.Undos), 10)
	}
	return text, nil
}

// UnmarshalText reads a key.
func (k *Key) UnmarshalText(text []byte) (err error) {
	*k, err = ParseKey(string(text))
	return err
}

// ParseKey reads exactly what String writes.
func ParseKey(text string) (Key, error) {
	var numbers [4]int
	count := 0
	for part := range strings.SplitSeq(text, "-") {
		number, err := strconv.ParseUint(part, 10, 31)
		if err != nil || count == len(numbers) {
			return Key{}, notKey(text)
		}
		numbers[count] = int(number)
		count++
	}
	key := Key{numbers[0], numbers[1], numbers[2], numbers[3]}
	if key.A == key.B || key.String() != text {
		return Key{}, notKey(text)
	}
	return key, nil
}

// ErrLongerKey reports a key that starts as ours do and then goes on, as a newer release's may.
var ErrLongerKey = errors.New("it has a part that this release does not know")

var longerKey = regexp.MustCompile(`^\d+-\d+-\d+(-\d+-.|-\D)`)

func notKey(text string) error {
	if longerKey.MatchString(text) {
		return fmt.Errorf("%.40q does not name a question: %w", text, ErrLongerKey)
	}
	return fmt.Errorf("%.40q does not name a question", text)
}

// Submission is one life of a job's id.
type Submission struct {
	Job string
	// Mark is random, so that a job submitted again under a deleted id never
	// takes the old job's answers.
	Mark string
}

func (s Submission) String() string { return s.Job + "." + s.Mark }

// Question is a question's id: three NATS tokens, the job first.
type Question struct {
	Submission
	Key Key
}

func (id Question) String() string { return id.Job + "." + id.Mark + "." + id.Key.String() }

// ParseQuestion reads a question's id. Beside ErrLongerKey it returns the submission.
func ParseQuestion(text string) (Question, error) {
	job, rest, _ := strings.Cut(text, ".")
	mark, rest, _ := strings.Cut(rest, ".")
	key, err := ParseKey(rest)
	if (err != nil && !errors.Is(err, ErrLongerKey)) || CheckName("job", job) != nil || CheckName("mark", mark) != nil {
		return Question{}, fmt.Errorf("%.200q is not the id of a question", text)
	}
	return Question{Submission{job, mark}, key}, err
}
