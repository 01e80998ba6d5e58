package testkit

import (
	"testing"
	"unicode/utf8"

	"github.com/redis/go-redis/v9"
)

// Keys is a copy of some of Redis, by key. As JSON it is fit for a golden file.
type Keys map[string]Value

// Value is one key's value. One field is set.
type Value struct {
	Text   *string            `json:"text,omitempty"`
	Binary []byte             `json:"binary,omitempty"`
	List   []string           `json:"list,omitempty"`
	Hash   map[string]string  `json:"hash,omitempty"`
	Sorted map[string]float64 `json:"sorted,omitempty"`
}

// DumpKeys copies the keys that match a pattern. Nothing should be writing to them.
func DumpKeys(t testing.TB, client redis.UniversalClient, pattern string) Keys {
	t.Helper()
	ctx, keys := t.Context(), Keys{}
	names, err := client.Keys(ctx, pattern).Result()
	Must(t, err)
	for _, name := range names {
		var value Value
		switch client.Type(ctx, name).Val() {
		case "string":
			if text := client.Get(ctx, name).Val(); utf8.ValidString(text) {
				value.Text = &text
			} else {
				value.Binary = []byte(text)
			}
		case "list":
			value.List = client.LRange(ctx, name, 0, -1).Val()
		case "hash":
			value.Hash = client.HGetAll(ctx, name).Val()
		case "zset":
			value.Sorted = map[string]float64{}
			for _, entry := range client.ZRangeWithScores(ctx, name, 0, -1).Val() {
				member, _ := entry.Member.(string)
				value.Sorted[member] = entry.Score
			}
		default:
			continue
		}
		keys[name] = value
	}
	return keys
}

// Restore writes the keys in one transaction, after deleting them and any others that are named.
func (k Keys) Restore(t testing.TB, client redis.UniversalClient, others ...string) {
	t.Helper()
	ctx, pipe := t.Context(), client.TxPipeline()
	for _, name := range others {
		pipe.Del(ctx, name)
	}
	for name, value := range k {
		pipe.Del(ctx, name)
		switch {
		case value.Text != nil:
			pipe.Set(ctx, name, *value.Text, 0)
		case value.Binary != nil:
			pipe.Set(ctx, name, value.Binary, 0)
		case value.List != nil:
			pipe.RPush(ctx, name, value.List)
		case value.Hash != nil:
			pipe.HSet(ctx, name, value.Hash)
		}
		for member, score := range value.Sorted {
			pipe.ZAdd(ctx, name, redis.Z{Score: score, Member: member})
		}
	}
	_, err := pipe.Exec(ctx)
	Must(t, err)
}
