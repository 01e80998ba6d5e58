package oracle

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/internal/wire/wait"
)

// maxNoteBytes keeps a reason or an error from making an answer too large to send.
const maxNoteBytes = 16 << 10

// asked is a Question or a ListQuestion.
type asked struct {
	Question
	Items []Item `json:"items"`
}

// newestVersion is the latest format of each kind of question.
var newestVersion = map[streams.Kind]int{streams.Pairs: 1, streams.Lists: 2}

// handle has a question judged, and sends its answer off. A lost acknowledgement
// brings the question again, to be answered from memory.
func (l *lane) handle(message streams.Message, ackWait time.Duration) {
	var question asked
	err := json.Unmarshal(message.Data(), &question)
	if question.Version > newestVersion[l.kind] {
		l.complain("leaving a question for a newer judge", fmt.Errorf("its version is %d; upgrade ranq", question.Version))
		_ = message.NakWithDelay(streams.NewerPause)
		return
	}
	if err != nil || question.ID == "" {
		l.complain("dropping a message that is not a question", cmp.Or(err, errors.New("it has no id")))
		_ = message.Term()
		return
	}
	letGo := keepAlive(message, ackWait/3)

	body, pause := l.hand.take(question.ID), time.Duration(0)
	if body == nil {
		var verdict bool
		if pause, err = l.afterDeliveries(message); err != nil {
			body = l.encode(question, ListAnswer{}, err)
		} else if pause == 0 {
			start := time.Now()
			body, verdict = l.ask(question)
			l.window.judged(verdict, time.Since(start), len(message.Data()))
		}
		l.hand.release(question.ID, body, verdict)
	}
	if body == nil {
		letGo()
		_ = message.NakWithDelay(pause)
		return
	}
	l.window.countUnsent(1)
	l.unsent <- reply{l.window, message, letGo, question.ID, body, l.streams.SendAnswer(question.ID, body)}
}

// keepAlive tells NATS at each interval that the question is being worked on.
func keepAlive(message streams.Message, interval time.Duration) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	timer := time.AfterFunc(interval, func() {
		for alive := true; alive; alive = wait.For(ctx, interval) {
			_ = message.InProgress()
		}
	})
	return func() { timer.Stop(); cancel() }
}

// ask returns the judge's reply as JSON, and whether it is a verdict. It
// returns nothing if the question should be handed back.
func (l *lane) ask(question asked) (body []byte, verdict bool) {
	if !l.takePlace() {
		return nil, false
	}
	answer, err := l.callJudge(question)
	<-l.places
	switch {
	case err == nil && answer.Error != "":
		err = errors.New(answer.Error)
	case err == nil:
		err = l.check(question, answer)
	case errors.Is(err, ErrStop):
		l.stop(err)
	case errors.Is(err, errors.ErrUnsupported) && l.kind == streams.Lists:
		l.complain("taking no more lists", err)
		l.close()
		return nil, false
	}
	if math.IsNaN(answer.Usage.Cost) || math.IsInf(answer.Usage.Cost, 0) {
		answer.Usage.Cost = 0
	}
	// Stopping is not the question's fault, and uses up no attempt unless there is spending to report.
	if err != nil && (errors.Is(err, ErrStop) || l.judging.Err() != nil) && answer.Usage == (Usage{}) {
		return nil, false
	}
	if err == nil {
		l.works.Store(true)
	}
	return l.encode(question, answer, err), err == nil
}

// encode returns the JSON of an answer, or of the error beside it.
func (l *lane) encode(question asked, answer ListAnswer, err error) []byte {
	if err != nil {
		answer.Winner, answer.Order, answer.Error = "", nil, cmp.Or(err.Error(), "the judge failed")
		answer.Permanent = answer.Permanent || errors.Is(err, ErrUnanswerable)
	}
	answer.Version, answer.ID, answer.Judge = newestVersion[l.kind], question.ID, cmp.Or(answer.Judge, l.name)
	for _, note := range []*string{&answer.Judge, &answer.Reason, &answer.Error} {
		*note = (*note)[:min(len(*note), maxNoteBytes)]
	}
	body, _ := json.Marshal(answer) // Its one number that could fail is finite.
	return body
}

// takePlace waits until the judge has room, which the other lane may have taken.
// It reports false if the lane closes first.
func (l *lane) takePlace() bool {
	select {
	case l.places <- struct{}{}:
		return true
	default:
	}
	select {
	case l.places <- struct{}{}:
		return true
	case <-l.taking.Done():
		return false
	}
}

// check refuses a reply that is not a verdict on its question.
func (l *lane) check(question asked, answer ListAnswer) error {
	if l.kind == streams.Lists {
		shown := make([]string, len(question.Items))
		for i, item := range question.Items {
			shown[i] = item.ID
		}
		_, err := ids.CheckOrder(answer.Order, shown)
		return err
	}
	if answer.Winner != A && answer.Winner != B && answer.Winner != Tie {
		return fmt.Errorf(`the judge gave the winner %.40q, not "a", "b" or "tie"`, answer.Winner)
	}
	return nil
}

func (l *lane) callJudge(question asked) (answer ListAnswer, err error) {
	defer func() {
		if panicked := recover(); panicked != nil {
			err = fmt.Errorf("the judge panicked: %v", panicked)
		}
	}()
	if judge, ok := l.judge.(ListJudge); ok && l.kind == streams.Lists {
		return judge.JudgeList(l.judging, ListQuestion{question.Version, question.ID, question.Job, question.Criterion, question.Items})
	}
	answer.Answer, err = l.judge.Judge(l.judging, question.Question)
	return answer, err
}
