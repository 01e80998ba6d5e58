package llm

import (
	"cmp"
	"errors"

	"github.com/ranq/ranq/oracle"
)

// samplesMax bounds the prompts that an estimate renders.
const samplesMax = 20_000

// Estimate returns the mean usage of one question about the items, without
// failed attempts. It needs no address, model or key, and sends nothing. If the
// two longest items will not fit the context, it warns the Config's Logger.
func Estimate(config Config, criterion string, items []oracle.Item) (oracle.Usage, error) {
	config = config.withDefaults()
	prompt, err := loadPrompt(config.PromptFile)
	if err := errors.Join(config.checkNumbers(), err); err != nil || len(items) < 2 {
		return oracle.Usage{}, err
	}
	samples := int64(min(len(items), samplesMax))
	var total int64
	for sample := range samples {
		i := int(sample * int64(len(items)) / samples)
		tokens, err := prompt.inputTokens(oracle.Question{Criterion: criterion, A: items[i], B: items[(i+1)%len(items)]})
		if err != nil {
			return oracle.Usage{}, err
		}
		total += tokens
	}
	warnIfTooLong(config, prompt, longestQuestion(criterion, items))
	return config.usage((total+samples/2)/samples, int64(config.ReplyTokens)), nil
}

func (p prompt) inputTokens(question oracle.Question) (int64, error) {
	text, err := p.render(question)
	return estimateTokens(text) + imageTokensOf(question), err
}

func longestQuestion(criterion string, items []oracle.Item) oracle.Question {
	question := oracle.Question{Criterion: criterion}
	for _, item := range items {
		if len(item.Text) >= len(question.A.Text) {
			question.A, question.B = item, question.A
		} else if len(item.Text) >= len(question.B.Text) {
			question.B = item
		}
	}
	return question
}

func warnIfTooLong(config Config, prompt prompt, question oracle.Question) {
	if endpoint, err := newEndpoint(config); err == nil {
		config.ContextTokens = cmp.Or(config.ContextTokens, endpoint.assumedContext())
	}
	tokens, err := prompt.inputTokens(question)
	if err == nil {
		err = config.checkFits(question, tokens)
	}
	if err != nil {
		config.Logger.Warn("the longest question cannot be asked", "cause", err)
	}
}

// usage prices a count of tokens.
func (c Config) usage(input, output int64) oracle.Usage {
	cost := (float64(input)*c.InputPrice + float64(output)*c.OutputPrice) / 1e6
	return oracle.Usage{InputTokens: input, OutputTokens: output, Cost: cost}
}
