package api

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/files/specjson"
)

// route describes one operation.
type route struct {
	// pattern is a method and a path.
	pattern, id, summary string
	// allow opens it to others than admins.
	allow audience
	// authorize, if set, takes the place of the check of allow, which then only documents.
	authorize func(context.Context) error
	// status is that of success, if it is not 200 with a body or 204 without.
	status int
	// responses documents what the handler's type does not show.
	responses map[string]*huma.Response
}

// reply is a JSON response.
type reply[T any] struct{ Body T }

func replyWith[T any](body T, err error) (*reply[T], error) { return &reply[T]{body}, err }

// add registers a route. P holds its path and query parameters.
func add[P, R any](s *server, r route, handle func(context.Context, *P) (*R, error)) *huma.Operation {
	method, path, _ := strings.Cut(r.pattern, " ")
	operation := huma.Operation{
		Method: method, Path: path, OperationID: r.id, Summary: r.summary, DefaultStatus: r.status, Responses: r.responses,
		Tags: []string{"operator"}, Security: []map[string][]string{{tokenScheme: {}}},
		SkipValidateParams: true, // The client and the dispatcher check them, with better words.
	}
	if r.allow&judges != 0 {
		operation.Tags, operation.Security = []string{"judge"}, append(operation.Security, map[string][]string{judgeScheme: {}})
	}
	if r.authorize == nil {
		r.authorize = func(ctx context.Context) error { return s.authorize(ctx, r.allow) }
	}
	huma.Register(s.huma, operation, func(ctx context.Context, parameters *P) (*R, error) {
		if err := r.authorize(ctx); err != nil {
			return nil, s.problem(ctx, err)
		}
		response, err := handle(ctx, parameters)
		if err != nil {
			exchangeOf(ctx).hold.release()
			return nil, s.problem(ctx, err)
		}
		return response, nil
	})
	return s.documented(method, path)
}

// addWithBody registers a route that takes a small JSON body, which may be left
// out. Bodies are read here and not by huma, which would read one before the
// caller's rights are checked, parse it twice, and refuse curl's default type.
func addWithBody[P, B, R any](s *server, r route, handle func(context.Context, *P, B) (*R, error)) *huma.Operation {
	operation := add(s, r, func(ctx context.Context, parameters *P) (*R, error) {
		body, err := readBody(ctx, maxSmallBodyBytes, func(reader io.Reader) (body B, err error) {
			decoder := json.NewDecoder(reader)
			if r.allow&judges == 0 {
				decoder.DisallowUnknownFields()
			}
			if err := decoder.Decode(&body); errors.Is(err, io.EOF) {
				return body, nil
			} else if err != nil {
				return body, specjson.Explain("the body", err)
			}
			return body, specjson.End(decoder, "the body")
		})
		if err != nil {
			return nil, err
		}
		exchangeOf(ctx).hold.release() // These handlers keep little of a body, and that of a lease waits.
		return handle(ctx, parameters, body)
	})
	operation.RequestBody = s.requestBody(reflect.TypeFor[B]())
	return operation
}

// routed gives the mux's own refusals the form of every other error.
func routed(routes *http.ServeMux) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, pattern := routes.Handler(r); pattern != "" {
			routes.ServeHTTP(w, r)
			return
		}
		routes.ServeHTTP(silentWriter{w}, r)
		if allowed := w.Header().Get("Allow"); allowed != "" {
			writeProblem(w, http.StatusMethodNotAllowed, "this path takes "+allowed)
		} else {
			writeProblem(w, http.StatusNotFound, "there is no such route; "+openAPIPath+" lists them")
		}
	})
}

// silentWriter lets a handler set headers, and send nothing.
type silentWriter struct{ http.ResponseWriter }

func (silentWriter) WriteHeader(int)                {}
func (silentWriter) Write(data []byte) (int, error) { return len(data), nil }
