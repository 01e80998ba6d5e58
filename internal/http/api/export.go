package api

import (
	"context"
	"io"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/files/output"
)

func (s *server) addExportRoutes() {
	add(s, route{
		pattern: "GET /v1/jobs/{id}/ranking.csv", id: "downloadRanking", summary: "Download a job's ranking", allow: submitters | readers | viewers,
		responses: textResponse("text/csv", "The ranking, best first"),
	}, func(ctx context.Context, job *jobPath) (*huma.StreamResponse, error) {
		status, err := s.results(ctx).InParts().Get(ctx, job.ID)
		return download(job.ID+"-ranking.csv", func(w io.Writer) error { return output.WriteCSVInParts(ctx, w, status) }), err
	})
	add(s, route{
		pattern: "GET /v1/jobs/{id}/answers.csv", id: "downloadAnswers", summary: "Download the answers that stand, as --known reads them", allow: submitters | readers,
		responses: textResponse("text/csv", "The answers, oldest first"),
	}, func(ctx context.Context, job *jobPath) (*huma.StreamResponse, error) {
		trail, err := s.trail(ctx, job.ID)
		return download(job.ID+"-answers.csv", func(w io.Writer) error { return writeTrailCSV(ctx, w, trail) }), err
	})
}

// download sends a CSV file. Its name needs no escaping, since a stored job's id does not.
func download(name string, write func(io.Writer) error) *huma.StreamResponse {
	return &huma.StreamResponse{Body: func(response huma.Context) {
		response.SetHeader("Content-Type", "text/csv; charset=utf-8")
		response.SetHeader("Content-Disposition", `attachment; filename="`+name+`"`)
		abortOn(write(response.BodyWriter()))
	}}
}
