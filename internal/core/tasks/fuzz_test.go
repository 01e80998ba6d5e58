package tasks

import (
	"encoding/json"
	"errors"
	"testing"
)

// FuzzPayload holds that a newer task is known as such whatever its other fields are, since an unreadable one is dropped.
func FuzzPayload(f *testing.F) {
	f.Add([]byte(`{"v":1,"job":"a","queued":5}`))
	f.Add([]byte(`{"job":["a","b"],"v":9}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var head struct{ V int }
		_ = json.Unmarshal(data, &head)
		if task, err := parsePayload(data); errors.Is(err, errNewerFormat) != (head.V > payloadVersion) {
			t.Fatalf("%q gives %+v, %v", data, task, err)
		}
	})
}
