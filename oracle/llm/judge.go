// Package llm makes a judge of a language model, through OpenAI-compatible chat
// completions or Anthropic's Messages API.
package llm

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/ranq/ranq/oracle"
)

// attemptsMax bounds the failed requests in one call, not counting rate limits.
const attemptsMax = 3

// Judge asks a model. It is safe for concurrent use, and its limits hold across
// all its calls.
type Judge struct {
	config Config
	prompt prompt
	fixed  fields
	extra  fields
	client *client
	gate   *gate
}

// New checks the settings and returns their judge. It sends nothing.
func New(config Config) (*Judge, error) {
	config = config.withDefaults()
	endpoint, endpointErr := newEndpoint(config)
	var modelErr error
	if config.Model == "" {
		modelErr = errors.New("RANQ_LLM_MODEL is not set: give the provider's name for the model")
	}
	extra, extraErr := config.extraFields()
	prompt, promptErr := loadPrompt(config.PromptFile)
	if err := errors.Join(endpointErr, modelErr, config.checkNumbers(), extraErr, promptErr); err != nil {
		return nil, err
	}
	key, err := endpoint.chooseKey(config.APIKey)
	if err != nil {
		return nil, err
	}
	config.ContextTokens = cmp.Or(config.ContextTokens, endpoint.assumedContext())
	return &Judge{
		config: config,
		prompt: prompt,
		fixed:  fixedFields(config, endpoint, extra),
		extra:  extra,
		client: newClient(endpoint, key, config.Timeout),
		gate:   newGate(config),
	}, nil
}

// Identity is a stable text that differs between judges whose verdicts may
// differ: by endpoint, model, prompt, temperature or extra body. It holds no secret.
func (j *Judge) Identity() string {
	temperature := "default"
	if j.config.Temperature != nil {
		temperature = fmt.Sprint(*j.config.Temperature)
	}
	return fmt.Sprintf("llm url=%s model=%q temperature=%s prompt=%.8x extra=%.8x", j.client.endpoint, j.config.Model,
		temperature, sha256.Sum256([]byte(j.prompt.source+replyInstruction)), sha256.Sum256(encode(j.extra)))
}

// Judge asks the model, up to three times if it gives no verdict, and waits out
// rate limits for as long as ctx lasts. The answer's usage covers every attempt,
// and is set beside an error too.
//
// The error wraps oracle.ErrUnanswerable if the question is too long or is
// rejected. It wraps oracle.ErrStop if the address, key, model, quota or a
// setting is at fault; requests in flight then finish, and no other is sent.
func (j *Judge) Judge(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
	answer := oracle.Answer{ID: question.ID, Judge: j.config.Model}
	request, err := j.prepare(question)
	if err != nil {
		return answer, fmt.Errorf("%w: %w", oracle.ErrUnanswerable, err)
	}
	failures := map[remedy]int{}
	for {
		pass, err := j.gate.enter(ctx, request.tokens+int64(j.config.ReplyTokens))
		if err != nil {
			return answer, err
		}
		verdict, usage, failed := j.ask(ctx, request, pass)
		answer.Usage = answer.Usage.Plus(usage)
		if failed == nil {
			answer.Winner, answer.Reason = verdict.winner, j.client.redactor.excerpt(verdict.reason)
			return answer, nil
		}
		failures[failed.remedy]++
		if err := j.giveUp(ctx, question, failed, failures[askAgain]); err != nil {
			return answer, err
		}
		j.backOff(ctx, failed, failures[failed.remedy])
	}
}

// backOff waits after a call's nth failure of one kind.
func (j *Judge) backOff(ctx context.Context, failed *failure, n int) {
	wait, level := max(failed.retryAfter, backoff(n)), slog.LevelDebug
	if wait >= warnEvery && failed.remedy != slowDown { // the gate warns of those
		level = slog.LevelWarn
	}
	j.config.Logger.Log(ctx, level, "asking the model again", "wait", wait.Round(time.Millisecond), "cause", failed.message)
	j.gate.sleep(ctx, wait, nil)
}

// request is a question that is ready to send.
type request struct {
	body []byte
	// tokens is the estimated input; textTokens leaves out the images.
	tokens, textTokens int64
}

func (j *Judge) prepare(question oracle.Question) (request, error) {
	text, err := j.prompt.render(question)
	if err != nil {
		return request{}, err
	}
	textTokens := estimateTokens(text)
	tokens := textTokens + imageTokensOf(question)
	if err := j.config.checkFits(question, tokens); err != nil {
		return request{}, err
	}
	body, err := requestBody(j.client.endpoint.api, j.fixed, text, question)
	return request{body, tokens, textTokens}, err
}

// ask makes one request, and gives back its pass.
func (j *Judge) ask(ctx context.Context, request request, pass pass) (verdict, oracle.Usage, *failure) {
	reply, failed := j.client.complete(ctx, request.body)
	usage := j.config.usage(reply.tokens())
	switch {
	case failed == nil:
	case failed.remedy == stopJudge: // before leave lets the next call out
		j.gate.stop(fmt.Errorf("%w: %s", oracle.ErrStop, failed.message))
	case ctx.Err() != nil: // the caller's deadline says nothing of the provider's load
		failed.timedOut = false
	}
	j.gate.leave(pass, usage.InputTokens+usage.OutputTokens, failed)
	if failed != nil {
		return verdict{}, usage, failed
	}
	verdict, failed := j.read(request, reply)
	return verdict, usage, failed
}

// read returns the verdict in a reply, if it has one that can be trusted.
func (j *Judge) read(request request, reply reply) (verdict, *failure) {
	seen, _ := reply.tokens()
	if j.config.ContextTokens >= 0 && j.client.endpoint.mayTruncate() && looksTruncated(request.textTokens, seen) {
		return verdict{}, &failure{remedy: dropQuestion, message: fmt.Sprintf("the server read only %d of about %d tokens, "+
			"so it has cut the prompt; raise its context (OLLAMA_CONTEXT_LENGTH) or shorten the items", seen, request.textTokens)}
	}
	text, err := reply.text()
	if err == nil {
		var found verdict
		if found, err = readVerdict(text); err == nil {
			return found, nil
		}
	}
	failed := &failure{message: err.Error()}
	if said := j.client.redactor.excerpt(text); said != "" {
		failed.message += fmt.Sprintf(": %q", said)
	}
	if errors.Is(err, errContextFilled) {
		failed.remedy = dropQuestion
	}
	return verdict{}, failed
}

// giveUp returns the error that ends a call, or nil if it should ask again.
func (j *Judge) giveUp(ctx context.Context, question oracle.Question, failed *failure, attempts int) error {
	switch err := j.gate.err(ctx); {
	case err != nil:
		return err
	case failed.remedy == dropQuestion:
		return fmt.Errorf("%w: %s: %s", oracle.ErrUnanswerable, describeItems(question), failed.message)
	case attempts < attemptsMax:
		return nil
	case !j.client.everConnected.Load():
		j.gate.stop(fmt.Errorf("%w: %s (check RANQ_LLM_BASE_URL, and that the server is running)", oracle.ErrStop, failed.message))
		return j.gate.err(ctx)
	default:
		return fmt.Errorf("%s gave no verdict in %d attempts: %s", j.config.Model, attempts, failed.message)
	}
}
