package keys

import (
	"errors"
	"reflect"
	"testing"
	"time"
)

// FuzzStoredKey holds that a stored key is either of this format and in force, or allows nothing.
func FuzzStoredKey(f *testing.F) {
	f.Add(`{"v":1,"id":"a","name":"shop","role":"submit","oracles":["x"],"max_running":2,"hash":"00"}`)
	f.Add(`{"v":1,"id":"a","role":"judge","expires":"2001-01-01T00:00:00Z","job":"j","mark":"m"}`)
	f.Add(`{"v":2,"role":"admin"}`)
	f.Add(`{"v":1,"role":"admin","oracles":7}`)
	f.Fuzz(func(t *testing.T, value string) {
		before := time.Now()
		key, err := parse(value)
		if err != nil && (!errors.Is(err, ErrUnknown) || !reflect.DeepEqual(key, stored{})) {
			t.Fatalf("%q is refused with %v, and gives %+v", value, err, key)
		}
		if err == nil && (key.Version != format || key.IsLink() && key.Expires.Before(before)) {
			t.Fatalf("%q is in force as %+v", value, key)
		}
	})
}
