package llm

import (
	"cmp"
	"encoding/json"
	"errors"
	"strings"
)

// reply is the body of a 200 in either API, whose fields do not clash.
type reply struct {
	Choices []struct {
		Message struct {
			Content content `json:"content"`
			Refusal string  `json:"refusal"`
		} `json:"message"`
		FinishReason string `json:"finish_reason"`
	} `json:"choices"`

	Content    content `json:"content"`
	StopReason string  `json:"stop_reason"`

	Usage struct {
		Prompt     int64 `json:"prompt_tokens"`
		Completion int64 `json:"completion_tokens"`

		Input         int64 `json:"input_tokens"`
		CacheCreation int64 `json:"cache_creation_input_tokens"`
		CacheRead     int64 `json:"cache_read_input_tokens"`
		Output        int64 `json:"output_tokens"`
	} `json:"usage"`
}

// content is a message's visible text, sent as a string or as parts.
type content string

// UnmarshalJSON leaves out parts such as thinking, and takes any other shape for
// no text, so that the usage beside it is still read.
func (c *content) UnmarshalJSON(data []byte) error {
	var text string
	var parts []part
	if json.Unmarshal(data, &text) != nil && json.Unmarshal(data, &parts) == nil {
		for _, part := range parts {
			if part.Type == "text" {
				text += part.Text
			}
		}
	}
	*c = content(text)
	return nil
}

// tokens returns the billed input and output. A gateway may give both APIs' counts.
func (r reply) tokens() (input, output int64) {
	u := r.Usage
	return max(0, cmp.Or(u.Prompt, u.Input+u.CacheCreation+u.CacheRead)), max(0, cmp.Or(u.Completion, u.Output))
}

var (
	errNotAReply     = errors.New("the response is not a model's reply")
	errOverLimit     = errors.New("the reply was cut off at the output limit (raise RANQ_LLM_MAX_TOKENS; thinking counts towards it)")
	errContextFilled = errors.New("the reply ran past the model's context")
)

// text returns what the model said, and an error unless it finished saying it.
func (r reply) text() (string, error) {
	text, finish := string(r.Content), r.StopReason
	if len(r.Choices) > 0 {
		choice := r.Choices[0]
		if choice.Message.Refusal != "" {
			return choice.Message.Refusal, errRefused
		}
		text, finish = string(choice.Message.Content), choice.FinishReason
	} else if text == "" && finish == "" {
		return "", errNotAReply
	}
	switch strings.ToLower(finish) {
	case "length", "max_tokens":
		return text, errOverLimit
	case "model_context_window_exceeded":
		return text, errContextFilled
	case "content_filter", "refusal":
		return text, errRefused
	case "tool_calls", "function_call", "tool_use", "pause_turn", "error", "abort":
		return text, errUnfinished
	default:
		return text, nil
	}
}
