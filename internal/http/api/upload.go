package api

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"strconv"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/files/display"
	"github.com/ranq/ranq/internal/files/input"
	"github.com/ranq/ranq/scheduler"
)

const (
	// previewCards is how many of the first items come ready to draw.
	previewCards = 12
	// maxParts bounds a form's files and fields together.
	maxParts = 20_000
)

// Reading is what was made of some files.
type Reading struct {
	Spec    scheduler.Spec `json:"spec" doc:"The items, their table and any comparisons. Add a criterion, and submit it"`
	Cards   []display.Card `json:"cards" doc:"The first items, as people will see them"`
	Notices []string       `json:"notices" doc:"Each choice that was made for the caller"`
}

func (s *server) addUploadRoute() {
	text := func(description string) *huma.Schema {
		return &huma.Schema{Type: huma.TypeString, Description: description}
	}
	flag := func(description string) *huma.Schema {
		return &huma.Schema{Type: huma.TypeBoolean, Description: description}
	}
	add(s, route{
		pattern: "POST /v1/items", id: "readItems", summary: "Make items of a file, or of photos, as ranq rank does; nothing is stored", allow: submitters,
	}, s.readItems).RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"multipart/form-data": {Schema: &huma.Schema{
		Type: huma.TypeObject, Required: []string{"file"}, Properties: map[string]*huma.Schema{
			"file":     {Type: huma.TypeArray, Items: &huma.Schema{Type: huma.TypeString, Format: "binary"}, Description: "One file of items, or many that are an item each"},
			"show":     {Type: huma.TypeArray, Items: text(""), Description: "As --show, with one column in each"},
			"hide_ids": flag("As --hide-ids"), "no_header": flag("As --no-header"), "id_column": text("As --id-column"),
			"image_column": text("As --image-column"), "input_format": text("As --input-format"), "encoding": text("As --encoding"),
		},
	}}}}
}

// uploadForm is the body of readItems.
type uploadForm struct {
	files   []input.Upload
	options input.Options
}

func (s *server) readItems(ctx context.Context, _ *struct{}) (*reply[Reading], error) {
	_, parameters, _ := mime.ParseMediaType(exchangeOf(ctx).request.Header.Get("Content-Type"))
	if parameters["boundary"] == "" {
		return nil, huma.Error400BadRequest("the body must be multipart/form-data, as from curl -F file=@items.csv")
	}
	form, err := readBody(ctx, MaxSpecBytes, func(body io.Reader) (uploadForm, error) {
		return readForm(multipart.NewReader(body, parameters["boundary"]))
	})
	if _, worded := errors.AsType[huma.StatusError](err); worded {
		return nil, err
	} else if err != nil {
		return nil, huma.Error400BadRequest("the form cannot be read: " + err.Error())
	}
	list, notices, err := input.ReadUploads(form.files, form.options)
	if err != nil {
		return nil, huma.Error400BadRequest(err.Error())
	}
	if list.Groups != nil {
		return nil, huma.Error400BadRequest(list.Name() + " holds groups, each of which is a job of its own; submit it with ranq job submit")
	}
	reading := Reading{Spec: list.Spec(scheduler.Spec{}, list.Known), Notices: append([]string{}, notices...)}
	reading.Spec.Table = list.Table()
	first := list.Items[:min(len(list.Items), previewCards)]
	if list.HideIDs {
		first = jobstore.Aliased(first)
	}
	for _, item := range first {
		reading.Cards = append(reading.Cards, display.CardOf(item))
	}
	return replyWith(reading, nil)
}

func readForm(parts *multipart.Reader) (form uploadForm, err error) {
	for range maxParts {
		part, err := parts.NextPart()
		ended := err == io.EOF //nolint:errorlint // A wrapped EOF is a body that was cut short.
		switch {
		case ended && len(form.files) == 0:
			return form, errors.New("it has no file")
		case ended:
			return form, nil
		case err != nil:
			return form, err
		}
		content, err := io.ReadAll(part)
		if err != nil {
			return form, err
		}
		if part.FormName() == "file" {
			form.files = append(form.files, input.Upload{Name: cmp.Or(part.FileName(), "the file"), Content: bytes.NewReader(content)})
		} else if err := form.set(part.FormName(), string(content)); err != nil {
			return form, err
		}
	}
	return form, fmt.Errorf("it has %d parts or more", maxParts)
}

func (f *uploadForm) set(name, value string) (err error) {
	options := &f.options
	texts := map[string]*string{"id_column": &options.IDColumn, "image_column": &options.ImageColumn, "input_format": &options.Format, "encoding": &options.Encoding}
	flags := map[string]*bool{"hide_ids": &options.HideIDs, "no_header": &options.NoHeader}
	switch {
	case name == "show":
		options.Show = append(options.Show, value)
	case texts[name] != nil:
		*texts[name] = value
	case flags[name] != nil:
		if *flags[name], err = strconv.ParseBool(value); err != nil {
			return fmt.Errorf("%s is %.40q; it must be true or false", name, value)
		}
	default:
		return fmt.Errorf("it has the unknown field %.40q", name)
	}
	return nil
}
