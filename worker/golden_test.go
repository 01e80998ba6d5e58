package worker_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

const (
	goldenItems = 16
	goldenKey   = "ranq:job:{golden}:"
)

func goldenSpec() scheduler.Spec {
	return scheduler.Spec{
		ID: "golden", Criterion: `the "lower" number`, Items: testkit.Items(goldenItems, 1), Algorithm: "lookahead",
		Parallel: 4, Budget: 500, BothOrders: true, Seed: 7,
		Known:        []scheduler.Comparison{{Winner: "i1", Loser: "i4"}, {Winner: "i4", Loser: "i9"}},
		PriorAnswers: []scheduler.Comparison{{Winner: "i2", Loser: "i3"}, {Winner: "i5", Loser: "i6", First: "i6"}},
	}
}

func goldenPath(name string) string { return filepath.Join("testdata", "v1", name+".json") }

func readGolden[T any](t *testing.T, name string) (value T, text []byte) {
	t.Helper()
	text, err := os.ReadFile(goldenPath(name))
	testkit.Must(t, err)
	testkit.Must(t, json.Unmarshal(text, &value))
	return value, bytes.TrimSpace(text)
}

// openGolden loads the golden job after a change to its keys, and starts a worker.
func openGolden(t *testing.T, change func(testkit.Keys)) (*testkit.System, testkit.Keys, *testkit.Buffer) {
	t.Parallel()
	system, log := testkit.NewSystem(t), &testkit.Buffer{}
	keys, _ := readGolden[testkit.Keys](t, "job")
	change(keys)
	keys.Restore(t, system.Redis)
	testkit.Eventually(t, "the streams", func() bool { return system.Dispatcher.Streams.Ensure(t.Context()) == nil })
	system.Worker(worker.Options{Logger: slog.New(slog.NewTextHandler(log, nil))})
	return system, keys, log
}

func sendGolden(t *testing.T, system *testkit.System, id string, body []byte) {
	testkit.Eventually(t, "NATS to store the answer", func() bool { return system.Dispatcher.Streams.Answer(t.Context(), id, body) == nil })
}

func TestTheGoldenJobResumes(t *testing.T) {
	for name, change := range map[string]func(testkit.Keys){
		"from its snapshot": func(testkit.Keys) {},
		"from its log":      func(keys testkit.Keys) { delete(keys, goldenKey+"snapshot") },
	} {
		t.Run(name, func(t *testing.T) {
			system, keys, log := openGolden(t, change)
			before, err := system.Client.Answers(t.Context(), system.Submit(goldenSpec())) // The same spec is the same job.
			testkit.Must(t, err)

			asked, askedText := readGolden[oracle.Question](t, "question")
			testkit.Eventually(t, "the golden question", func() bool {
				var reply struct{ Message struct{ Data []byte } }
				request := fmt.Sprintf(`{"last_by_subj":"ranq.questions.default.%s"}`, asked.ID)
				message, err := system.NATS.Request("$JS.API.STREAM.MSG.GET.ranq_questions", []byte(request), time.Second)
				return err == nil && json.Unmarshal(message.Data, &reply) == nil && bytes.Equal(reply.Message.Data, askedText)
			})
			answer, answerText := readGolden[oracle.Answer](t, "answer")
			sendGolden(t, system, answer.ID, answerText)
			testkit.Eventually(t, "the golden answer", func() bool {
				trail, err := system.Client.Answers(t.Context(), "golden")
				testkit.Must(t, err)
				last := trail[len(trail)-1]
				return answer == oracle.Answer{Version: 1, ID: last.ID, Winner: last.Winner, Judge: last.Judge, Reason: last.Reason, Usage: last.Usage}
			})

			judge := &witness{}
			stop := system.Judge("default", judge.Judge)
			system.Finish("golden", goldenItems)
			stop()
			for _, old := range before {
				if old.Winner != "" && judge.asked[[3]string{"golden", old.A, old.B}] > 0 {
					t.Errorf("%s was asked again", old.ID)
				}
			}
			if _, stored := keys[goldenKey+"snapshot"]; stored == strings.Contains(log.String(), "rebuilding") {
				t.Errorf("the worker's log is:\n%s", log)
			}
		})
	}
}

// raise adds two to the version in a byte of the snapshot, and mends the checksum.
func raise(snapshot []byte, at int) {
	snapshot[at] += 2
	binary.LittleEndian.PutUint32(snapshot, crc32.ChecksumIEEE(snapshot[4:]))
}

func TestANewerJobIsRefusedAndLeftUntouched(t *testing.T) {
	for name, change := range map[string]func(testkit.Keys){
		"record":   func(keys testkit.Keys) { keys[goldenKey+"record"].Hash["v"] = "3" },
		"snapshot": func(keys testkit.Keys) { raise(keys[goldenKey+"snapshot"].Binary, 4) },
		"planner": func(keys testkit.Keys) {
			snapshot := keys[goldenKey+"snapshot"].Binary
			at := bytes.Index(snapshot, []byte("}ranq")) + len("}ranq")
			snapshot[at] += 2 // The number may be stored doubled, beside a sign.
			raise(snapshot, at)
		},
		"algorithm": func(keys testkit.Keys) {
			record := keys[goldenKey+"record"].Hash
			record["settings"], record["snapshot_size"] = strings.Replace(record["settings"], "lookahead", "telepathy", 1), "0"
		},
		"log": func(keys testkit.Keys) {
			log := keys[goldenKey+"log"].List
			log[len(log)-1] = "3 of another shape"
		},
		"question's id": func(keys testkit.Keys) {
			log := keys[goldenKey+"log"].List
			log[len(log)-1] = `1 5 {"asked":["3-7-12-x7"]}`
		},
	} {
		t.Run(name, func(t *testing.T) {
			system, before, log := openGolden(t, func(keys testkit.Keys) {
				keys[goldenKey+"record"].Hash["wakes"] = "1000"
				change(keys)
			})
			testkit.Eventually(t, "the worker's refusal", func() bool { return strings.Contains(log.String(), "newer release of ranq; upgrade") })
			if name == "record" {
				_, getErr := system.Client.Get(t.Context(), "golden")
				_, submitErr := system.Client.Submit(t.Context(), goldenSpec())
				for _, err := range []error{getErr, submitErr, system.Client.Delete(t.Context(), "golden")} {
					if !errors.Is(err, scheduler.ErrNewerFormat) {
						t.Errorf("the client got %v; want ErrNewerFormat", err)
					}
				}
			}
			for key, value := range testkit.DumpKeys(t, system.Redis, goldenKey+"*") {
				// Under a record that it knows, a worker still takes its turn, and publishes the open questions.
				for _, field := range []string{"lease", "lease_until", "woken"} {
					if name != "record" && key == goldenKey+"record" {
						value.Hash[field] = before[key].Hash[field]
					}
				}
				if !reflect.DeepEqual(value, before[key]) && (name == "record" || key != goldenKey+"open") {
					t.Errorf("%s has changed to %+v", key, value)
				}
				delete(before, key)
			}
			for key := range before {
				if strings.HasPrefix(key, goldenKey) {
					t.Errorf("%s is gone", key)
				}
			}
		})
	}
}

func TestANewerAnswerIsLeftOnNATS(t *testing.T) {
	system, _, log := openGolden(t, func(testkit.Keys) {})
	answer, text := readGolden[oracle.Answer](t, "answer")
	sendGolden(t, system, answer.ID, bytes.Replace(text, []byte(`"v":1`), []byte(`"v":3`), 1))
	testkit.Eventually(t, "the worker's refusal", func() bool { return strings.Contains(log.String(), "an answer of version 3") })
	id, err := ids.ParseQuestion(answer.ID)
	testkit.Must(t, err)
	_, openErr := system.Dispatcher.Store.InspectQuestion(t.Context(), id)
	if waiting, err := system.Dispatcher.Streams.Answered(t.Context(), id.Submission); openErr != nil || !waiting[id.Key] {
		t.Errorf("the question is %v and the waiting answers %v, %v; want it open, and its answer waiting", openErr, waiting, err)
	}
}

func TestAnAnswerWithAnIDOfAnotherShapeIsLeftOnNATS(t *testing.T) {
	system, _, log := openGolden(t, func(testkit.Keys) {})
	answer, _ := readGolden[oracle.Answer](t, "answer")
	id := answer.ID + "_of_another_shape"
	sendGolden(t, system, id, []byte(`{"winner":"a"}`))
	testkit.Eventually(t, "the worker's refusal", func() bool { return strings.Contains(log.String(), id) })
	system.Dispatcher.Streams.Flush()
	message, err := system.NATS.Request("$JS.API.STREAM.MSG.GET.ranq_answers", fmt.Appendf(nil, `{"last_by_subj":"ranq.answers.%s"}`, id), testkit.Patience)
	if err != nil || !bytes.Contains(message.Data, []byte(id)) || strings.Contains(log.String(), "dropping") {
		t.Errorf("NATS has %+v, %v; and the worker's log is:\n%s", message, err, log)
	}
}
