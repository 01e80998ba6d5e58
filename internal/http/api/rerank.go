package api

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/files/specjson"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/scheduler"
)

const (
	maxRerankBytes = 32 << 20
	// A document of three bytes takes hundreds once it is decoded, and each of the fields is looked for in each.
	maxDocuments  = 100_000
	maxRankFields = 100
	// tokenBytes is about the size of a token, for max_tokens_per_doc.
	tokenBytes = 4
)

// RerankRequest is Cohere's, of either version. Its other fields are ignored.
type RerankRequest struct {
	Model           string     `json:"model,omitempty" doc:"The oracle whose judges answer; default if it is left out"`
	Query           string     `json:"query" doc:"The job's criterion"`
	Documents       []document `json:"documents" doc:"What to rank. Their order is taken as a hint"`
	TopN            *int       `json:"top_n,omitempty" doc:"Return only the best so many"`
	RankFields      []string   `json:"rank_fields,omitempty" doc:"The fields that the judge sees of a document that is an object: text by default"`
	ReturnDocuments bool       `json:"return_documents,omitempty" doc:"Put each result's document in it"`
	MaxTokensPerDoc int        `json:"max_tokens_per_doc,omitempty" doc:"Cut each document to about so many tokens, at four bytes each"`
}

// RerankResponse is Cohere's.
type RerankResponse struct {
	ID      string         `json:"id" doc:"The job's id. Fewer than two different documents need no job, and there is then none under it"`
	Results []RerankResult `json:"results" doc:"Best first"`
	Meta    RerankMeta     `json:"meta" doc:"What the ranking took, and any doubts about it"`
}

// RerankResult is a document in its place.
type RerankResult struct {
	Index          int      `json:"index" doc:"The document's place in the request, from 0"`
	RelevanceScore float64  `json:"relevance_score" doc:"1 for the best, falling evenly towards 0 with rank. It says nothing more than the rank"`
	Document       document `json:"document,omitempty" doc:"The document, as an object, with return_documents"`
}

// RerankMeta is the part of Cohere's meta that ranq can fill.
type RerankMeta struct {
	Tokens   RerankTokens `json:"tokens" doc:"As the judges reported them"`
	Warnings []string     `json:"warnings,omitempty" doc:"The messages of the job's warnings"`
}

// RerankTokens is what the judges used.
type RerankTokens struct {
	InputTokens  int64 `json:"input_tokens" doc:"The tokens read"`
	OutputTokens int64 `json:"output_tokens" doc:"The tokens written"`
}

// document is a JSON object. A string is read as {"text": the string}.
type document map[string]json.RawMessage

// UnmarshalJSON implements json.Unmarshaler. It leaves any other value nil, for text to refuse with its place.
func (d *document) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '"':
		*d = document{"text": slices.Clone(data)}
	case '{':
		return json.Unmarshal(data, (*map[string]json.RawMessage)(d))
	}
	return nil
}

// Schema implements huma.SchemaProvider.
func (document) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{OneOf: []*huma.Schema{{Type: huma.TypeString}, {Type: huma.TypeObject, AdditionalProperties: true}}}
}

// text returns what the judge sees, and whether the document has any of the fields. Several fields are a line each.
func (d document) text(fields []string) (text string, found bool) {
	var lines []string
	for _, field := range fields {
		raw, ok := d[field]
		if !ok {
			continue
		}
		var value string
		if json.Unmarshal(raw, &value) != nil {
			value = string(raw)
		}
		if len(fields) > 1 {
			value = field + ": " + value
		}
		lines = append(lines, value)
	}
	return strings.Join(lines, "\n"), lines != nil
}

func (s *server) addRerankRoutes() {
	for _, version := range []string{"1", "2"} {
		operation := add(s, route{
			pattern: "POST /v" + version + "/rerank", id: "rerankV" + version, allow: submitters,
			summary: "Rank documents for a query as Cohere's API does, and wait for the result",
		}, s.rerank)
		operation.RequestBody = s.requestBody(reflect.TypeFor[RerankRequest]())
		operation.RequestBody.Required = true
	}
}

func decodeRerank(reader io.Reader) (request RerankRequest, err error) {
	var body json.RawMessage
	decoder := json.NewDecoder(reader)
	if err := decoder.Decode(&body); err != nil {
		return request, specjson.Explain("the body", err)
	}
	var counted struct {
		Documents  listLength `json:"documents"`
		RankFields listLength `json:"rank_fields"`
	}
	_ = json.Unmarshal(body, &counted) // The second reading names any fault.
	if counted.Documents > maxDocuments || counted.RankFields > maxRankFields {
		return request, fmt.Errorf("%w: a rerank may have %d documents and %d rank_fields, and this has %d and %d",
			scheduler.ErrTooLarge, maxDocuments, maxRankFields, counted.Documents, counted.RankFields)
	}
	if err := json.Unmarshal(body, &request); err != nil {
		return request, specjson.Explain("the body", err)
	}
	return request, specjson.End(decoder, "the body")
}

// listLength is the length of a JSON list, whose entries take no memory. A key that comes twice counts twice.
type listLength int

// UnmarshalJSON implements json.Unmarshaler.
func (l *listLength) UnmarshalJSON(data []byte) error {
	var entries []struct{}
	_ = json.Unmarshal(data, &entries) // An entry that is no object has its place all the same.
	*l += listLength(len(entries))
	return nil
}

func (r RerankRequest) check() error {
	switch {
	case strings.TrimSpace(r.Query) == "":
		return huma.Error400BadRequest("query is empty")
	case r.TopN != nil && *r.TopN < 1:
		return huma.Error400BadRequest(fmt.Sprintf("top_n is %d; it must be 1 or more, or left out", *r.TopN))
	case r.MaxTokensPerDoc < 0:
		return huma.Error400BadRequest(fmt.Sprintf("max_tokens_per_doc is %d; it must be 1 or more, or left out", r.MaxTokensPerDoc))
	}
	if err := ids.CheckName("model, which names an oracle,", r.Model); err != nil {
		return huma.Error400BadRequest(err.Error())
	}
	return nil
}

// items returns an item for each different text, so that no question compares equals,
// and by its id the indexes of the documents that have that text.
func (r RerankRequest) items() (items []scheduler.Item, copies map[string][]int, err error) {
	fields := r.RankFields
	if len(fields) == 0 {
		fields = []string{"text"}
	}
	idOf, copies := map[string]string{}, map[string][]int{}
	for i, document := range r.Documents {
		text, found := document.text(fields)
		if !found {
			return nil, nil, huma.Error400BadRequest(fmt.Sprintf("documents[%d] must be a string, or an object with one of the fields %.80q", i, fields))
		}
		if r.MaxTokensPerDoc > 0 && r.MaxTokensPerDoc < len(text)/tokenBytes {
			text = strings.ToValidUTF8(text[:r.MaxTokensPerDoc*tokenBytes], "")
		}
		if idOf[text] == "" {
			idOf[text] = strconv.Itoa(i)
			// An item with no text would be shown as its id.
			items = append(items, scheduler.Item{ID: idOf[text], Text: cmp.Or(text, " ")})
		}
		copies[idOf[text]] = append(copies[idOf[text]], i)
	}
	return items, copies, nil
}

func (s *server) rerank(ctx context.Context, _ *struct{}) (*reply[RerankResponse], error) {
	request, err := readBody(ctx, maxRerankBytes, decodeRerank)
	request.Model = cmp.Or(request.Model, scheduler.DefaultOracle)
	if err := cmp.Or(err, request.check(), exchangeOf(ctx).mayUse(request.Model)); err != nil {
		return nil, err
	}
	items, copies, err := request.items()
	if err != nil {
		return nil, err
	}
	spec := scheduler.Spec{
		Criterion: request.Query, Oracle: request.Model, Items: items, HintOrder: true, ListSize: s.Rerank.ListSize, Budget: s.Rerank.Budget,
	}
	if request.TopN != nil && *request.TopN < len(items) {
		spec.Top = *request.TopN
	}
	spec.ID = rerankID(spec)
	status, count := scheduler.Status{ID: spec.ID}, len(request.Documents)
	if !request.ReturnDocuments {
		request.Documents = nil
	}
	if len(items) == 1 {
		status.Ranking = []scheduler.Ranked{{ID: items[0].ID}}
	} else if len(items) > 1 {
		if status, err = s.runRerank(ctx, spec, request.ReturnDocuments); err != nil {
			return nil, err
		}
	}
	return replyWith(request.response(status, copies, count), nil)
}

// response ranks so many documents, and needs the documents themselves only to return them.
func (r RerankRequest) response(status scheduler.Status, copies map[string][]int, count int) RerankResponse {
	used := status.Stats.Usage
	response := RerankResponse{ID: status.ID, Results: []RerankResult{}, Meta: RerankMeta{Tokens: RerankTokens{used.InputTokens, used.OutputTokens}}}
	for _, warning := range status.Warnings {
		response.Meta.Warnings = append(response.Meta.Warnings, warning.Message)
	}
	for _, ranked := range status.Ranking {
		for _, index := range copies[ranked.ID] {
			result := RerankResult{Index: index, RelevanceScore: 1 - float64(len(response.Results))/float64(count)}
			if ranked.Unsettled { // The judge would not compare it.
				result.RelevanceScore = 0
			}
			if r.ReturnDocuments {
				result.Document = r.Documents[index]
			}
			response.Results = append(response.Results, result)
		}
	}
	if r.TopN != nil {
		response.Results = response.Results[:min(*r.TopN, len(response.Results))]
	}
	return response
}
