package llm

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"strings"

	"github.com/ranq/ranq/oracle"
)

// part is a piece of a message, in either API.
type part struct {
	Type     string      `json:"type"`
	Text     string      `json:"text,omitempty"`
	ImageURL imageSource `json:"image_url,omitzero"` // OpenAI
	Source   imageSource `json:"source,omitzero"`    // Anthropic
}

type imageSource struct {
	Type      string `json:"type,omitempty"`
	URL       string `json:"url,omitempty"`
	MediaType string `json:"media_type,omitempty"`
	Data      string `json:"data,omitempty"`
}

type message[Content string | []part] struct {
	Role    string  `json:"role"`
	Content Content `json:"content"`
}

// fixedFields returns all of a request but its messages.
func fixedFields(config Config, endpoint endpoint, extra fields) fields {
	fixed := fields{"model": encode(config.Model)}
	if config.Temperature != nil {
		fixed["temperature"] = encode(*config.Temperature)
	}
	if config.MaxTokens > 0 || config.MaxTokensField != "" || endpoint.api == apiAnthropic {
		field := "max_tokens"
		if endpoint.isAt(hostOpenAI) {
			field = "max_completion_tokens"
		}
		fixed[cmp.Or(config.MaxTokensField, field)] = encode(cmp.Or(config.MaxTokens, maxTokensDefault))
	}
	maps.Copy(fixed, extra)
	return fixed
}

// requestBody puts everything in one user message: some models take no system
// message, and some servers take only a plain string.
func requestBody(api string, fixed fields, text string, question oracle.Question) ([]byte, error) {
	var parts []part
	for i, item := range []oracle.Item{question.A, question.B} {
		if item.Image == "" {
			continue
		}
		image, err := imagePart(api, item.Image)
		if err != nil {
			return nil, fmt.Errorf("item %q: %w", item.ID, err)
		}
		parts = append(parts, part{Type: "text", Text: fmt.Sprintf("The image of item %c:", 'A'+i)}, image)
	}
	body := maps.Clone(fixed)
	if len(parts) == 0 {
		body["messages"] = encode([]message[string]{{"user", text}})
	} else {
		body["messages"] = encode([]message[[]part]{{"user", append(parts, part{Type: "text", Text: text})}})
	}
	return encode(body), nil
}

func imagePart(api, image string) (part, error) {
	scheme, rest, _ := strings.Cut(image, ":")
	scheme = strings.ToLower(scheme)
	mediaType, data, isBase64 := strings.Cut(rest, ";base64,")
	isLink := scheme == "http" || scheme == "https"
	switch {
	case !isLink && (scheme != "data" || !isBase64):
		return part{}, errors.New("its image must be an http or https URL, or a base64 data URL")
	case api == apiOpenAI:
		return part{Type: "image_url", ImageURL: imageSource{URL: image}}, nil
	case isLink:
		return part{Type: "image", Source: imageSource{Type: "url", URL: image}}, nil
	default:
		mediaType, _, _ = strings.Cut(mediaType, ";")
		return part{Type: "image", Source: imageSource{Type: "base64", MediaType: mediaType, Data: data}}, nil
	}
}

// encode marshals the types that cannot fail, given that numbers have been
// checked and fields have been parsed.
func encode[T string | int | float64 | fields | []message[string] | []message[[]part]](value T) json.RawMessage {
	data, _ := json.Marshal(value)
	return data
}
