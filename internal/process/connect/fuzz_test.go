package connect

import (
	"net/url"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/process/config"
)

// FuzzServerURL holds that no error quotes a password, and that a password never passes for a host. It connects to nothing.
func FuzzServerURL(f *testing.F) {
	for _, seed := range []string{"", "/", "?x=", "#", "%", ":1/", "@"} {
		f.Add(seed, seed, uint8(len(seed)))
	}
	schemes := []string{"redis", "rediss", "redis+sentinel", "redis+cluster"}
	f.Fuzz(func(t *testing.T, before, after string, scheme uint8) {
		const secret = "s3cr3t"
		rest := "://user:" + before + secret + after + "@127.0.0.1:1"
		if parsed, err := url.Parse("nats" + rest); isNATSURL("nats"+rest) && (err != nil || strings.Contains(parsed.Host, secret)) {
			t.Fatalf("nats%s is accepted", rest)
		}
		// The unknown option has every URL refused, so that no client is made.
		address := schemes[int(scheme)%len(schemes)] + rest + "?no_such_option=1"
		if _, err := Redis(config.Redis{URL: address}); err == nil || strings.Contains(err.Error(), secret) {
			t.Fatalf("%s gives %v", address, err)
		}
	})
}
