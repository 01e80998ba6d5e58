package api

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/danielgtaylor/huma/v2"
)

// exchange is a request that has passed authenticate.
type exchange struct {
	caller
	request *http.Request
	writer  http.ResponseWriter
	hold    *hold
}

type exchangeKey struct{}

func exchangeOf(ctx context.Context) *exchange {
	found, _ := ctx.Value(exchangeKey{}).(*exchange)
	return found
}

// authenticate passes on only the requests that are allowed something.
func (s *server) authenticate(next http.Handler) http.Handler {
	return s.onOwnHost(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if s.Token == "" && crossOrigin(r) {
			writeProblem(w, http.StatusForbidden, "a page from another origin cannot use this API")
			return
		}
		who, err := s.identify(r.Context(), r.Header.Get("Authorization"))
		if _, refused := errors.AsType[huma.StatusError](err); refused {
			w.Header().Set("WWW-Authenticate", `Bearer realm="ranq"`)
			writeProblem(w, http.StatusUnauthorized, err.Error())
			return
		} else if err != nil {
			s.complain(r, err)
			w.Header().Set("Retry-After", "1")
			writeProblem(w, http.StatusServiceUnavailable, "Redis could not check the token; try again")
			return
		}
		held := &hold{room: s.room, access: who.access}
		defer held.release()
		w = pacedWriter{w, held}
		// The exchange has the very request that is routed, so that its path's values can be read.
		e := &exchange{caller: who, writer: w, hold: held}
		e.request = r.WithContext(context.WithValue(r.Context(), exchangeKey{}, e))
		next.ServeHTTP(w, e.request)
	}))
}

// matches compares digests, so that its time tells nothing of the secret or its length.
func matches(token, secret string) bool {
	given, wanted := sha256.Sum256([]byte(token)), sha256.Sum256([]byte(strings.TrimSpace(secret)))
	return subtle.ConstantTimeCompare(given[:], wanted[:]) == 1 && token != ""
}

// crossOrigin holds reads to the check that net/http makes of writes.
func crossOrigin(r *http.Request) bool {
	write := *r
	write.Method = http.MethodPost
	return new(http.CrossOriginProtection).Check(&write) != nil
}

// onOwnHost keeps a server with no token from a page whose own name has been
// pointed at loopback, and which a browser therefore takes for the same origin.
func (s *server) onOwnHost(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host := strings.ToLower((&url.URL{Host: r.Host}).Hostname())
		if address, _ := netip.ParseAddr(host); s.Token == "" && host != "localhost" && !address.IsLoopback() {
			writeProblem(w, http.StatusForbidden,
				fmt.Sprintf("without RANQ_TOKEN this server answers only to localhost or a loopback address, not to %.80q", host))
			return
		}
		next.ServeHTTP(w, r)
	})
}
