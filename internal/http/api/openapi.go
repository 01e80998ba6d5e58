package api

import (
	"context"
	"net/http"
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/core/keys"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

const (
	metricsPath = "/metrics"
	openAPIPath = "/openapi.json"

	tokenScheme = "token"
	judgeScheme = "judgeToken"
)

// openAPIConfig leaves out huma's own routes, which take no token, and its additions to bodies.
func openAPIConfig(version string) huma.Config {
	bearer := func(description string) *huma.SecurityScheme {
		return &huma.SecurityScheme{Type: "http", Scheme: "bearer", Description: description}
	}
	return huma.Config{
		Formats: jsonFormats(), DefaultFormat: "application/json",
		OpenAPI: &huma.OpenAPI{
			OpenAPI: "3.1.0",
			Info:    &huma.Info{Title: "ranq", Version: version, Description: "Ranks items when each comparison is slow or costly."},
			Components: &huma.Components{
				Schemas: huma.NewMapRegistry("#/components/schemas/", schemaName),
				SecuritySchemes: map[string]*huma.SecurityScheme{
					tokenScheme: bearer("RANQ_TOKEN, or the token of a key or a read link whose role allows the operation"),
					judgeScheme: bearer("RANQ_JUDGE_TOKEN, or the token of a judge key or a judging link"),
				},
			},
		},
	}
}

func schemaName(t reflect.Type, hint string) string {
	switch t {
	case reflect.TypeFor[scheduler.Answer]():
		return "LoggedAnswer"
	case reflect.TypeFor[keys.Spec]():
		return "KeySpec"
	case reflect.TypeFor[answerBody]():
		return "Answer"
	}
	return huma.DefaultSchemaNamer(t, hint)
}

// relaxSchemas mends what huma reads too strictly from the types.
func relaxSchemas(document *huma.OpenAPI) {
	schemas := document.Components.Schemas
	schemas.Schema(reflect.TypeFor[oracle.Item](), false, "").Required = []string{"id"}
	// A later release may add to any response, and a judge may add to its usage.
	strict := map[string]bool{
		"Spec": true, "Item": true, "Comparison": true, "Retraction": true, "ResumeOptions": true, "LinkRequest": true, "JobLinkRequest": true, "KeySpec": true,
		"Table": true,
	}
	for name, schema := range schemas.Map() {
		if !strict[name] {
			schema.AdditionalProperties = true
		}
	}
}

// documented returns a route's entry in the document, with errors among its responses.
func (s *server) documented(method, path string) *huma.Operation {
	item := s.huma.OpenAPI().Paths[path]
	operation := map[string]*huma.Operation{http.MethodGet: item.Get, http.MethodPost: item.Post, http.MethodDelete: item.Delete}[method]
	operation.Responses["default"] = &huma.Response{Description: "An error, explained by detail", Content: map[string]*huma.MediaType{
		"application/problem+json": {Schema: s.schema(reflect.TypeFor[huma.ErrorModel]())},
	}}
	return operation
}

func (s *server) schema(t reflect.Type) *huma.Schema {
	return s.huma.OpenAPI().Components.Schemas.Schema(t, true, "")
}

func (s *server) requestBody(t reflect.Type) *huma.RequestBody {
	return &huma.RequestBody{Content: map[string]*huma.MediaType{"application/json": {Schema: s.schema(t)}}}
}

// textResponse documents a success that is not one JSON value.
func textResponse(mediaType, description string) map[string]*huma.Response {
	return map[string]*huma.Response{"200": {Description: description, Content: map[string]*huma.MediaType{
		mediaType: {Schema: &huma.Schema{Type: huma.TypeString}},
	}}}
}

func (s *server) addMonitorRoutes() {
	add(s, route{
		pattern: "GET " + metricsPath, id: "getMetrics", summary: "Read the Prometheus metrics", allow: readers,
		responses: textResponse("text/plain", "The metrics"),
	}, func(ctx context.Context, _ *struct{}) (*huma.StreamResponse, error) {
		e := exchangeOf(ctx)
		return &huma.StreamResponse{Body: func(huma.Context) { s.Monitor.Metrics().ServeHTTP(e.writer, e.request) }}, nil
	})
	add(s, route{
		pattern: "GET " + openAPIPath, id: "getOpenAPI", summary: "Read this document", allow: submitters | readers,
		responses: map[string]*huma.Response{"200": {Description: "The OpenAPI document"}},
	}, func(ctx context.Context, _ *struct{}) (*huma.StreamResponse, error) {
		document, err := s.huma.OpenAPI().MarshalJSON()
		return &huma.StreamResponse{Body: func(huma.Context) {
			w := exchangeOf(ctx).writer
			w.Header().Set("Content-Type", "application/json")
			_, _ = w.Write(document) // The caller has gone.
		}}, err
	})
	for path, operation := range map[string]*huma.Operation{
		"/healthz": {OperationID: "checkLiveness", Summary: "Check that the process answers"},
		"/readyz":  {OperationID: "checkReadiness", Summary: "Check that it reaches Redis and NATS, and is not draining"},
	} {
		operation.Method, operation.Path, operation.Responses = http.MethodGet, path, textResponse("text/plain", "ok")
		s.huma.OpenAPI().AddOperation(operation)
	}
}
