package llm

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

// retryAfterMax bounds the harm of a mistaken header.
const retryAfterMax = 10 * time.Minute

// remedy is what to do about a failed request.
type remedy int

const (
	askAgain     remedy = iota // uses up an attempt
	slowDown                   // a rate limit or overload, which uses up none
	dropQuestion               // asking again cannot help this question
	stopJudge                  // nor any other
)

// failure is a request that gave no verdict. Its message is free of secrets.
type failure struct {
	remedy     remedy
	message    string
	retryAfter time.Duration
	timedOut   bool
}

// providerError is what can be read from any server's error body.
type providerError struct {
	Message string `json:"message"`
	Type    string `json:"type"`
	Param   string `json:"param"`
	// Code is a string, or an HTTP status as a number.
	Code    json.RawMessage `json:"code"`
	Details struct {
		ErrorCode string `json:"error_code"`
	} `json:"details"`
}

// readProviderError reads an error that is nested, flat or a plain string, and
// reports whether the body declares one. A field of the wrong type is skipped.
func readProviderError(body []byte) (problem providerError, found bool) {
	var outer struct {
		Error  json.RawMessage `json:"error"`
		Object string          `json:"object"`
	}
	body = bytes.Trim(body, "[] \r\n") // some gateways send a list of one
	_ = json.Unmarshal(body, &outer)
	if len(outer.Error) == 0 || string(outer.Error) == "null" {
		_ = json.Unmarshal(body, &problem)
		return problem, outer.Object == "error"
	}
	if json.Unmarshal(outer.Error, &problem.Message) != nil {
		_ = json.Unmarshal(outer.Error, &problem)
	}
	return problem, problem.Message != "" || problem.Type != "" || problem.code() != ""
}

func (p providerError) code() string {
	return strings.TrimSuffix(strings.Trim(string(p.Code), `"`), "null")
}

// is reports whether the error has one of the given types or codes.
func (p providerError) is(names ...string) bool {
	return slices.Contains(names, p.Type) || slices.Contains(names, p.code()) || slices.Contains(names, p.Details.ErrorCode)
}

// says reports whether the message has one of the given lower-case phrases.
func (p providerError) says(phrases ...string) bool {
	message := strings.ToLower(p.Message)
	return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(message, phrase) })
}

func (p providerError) isOutOfMoney() bool {
	return p.is("insufficient_quota", "credit_balance_exhausted", "billing_error", "billing_hard_limit_reached",
		"organization_spend_limit_exceeded", "project_spend_limit_exceeded", "organization_usage_limit_exceeded",
		"enforced_spend_limit_reached", "contract_spend_limit_reached") ||
		p.says("api usage limits", "credit balance is too low")
}

// isTooLong includes a request larger than a whole minute's allowance, which
// comes as a rate limit that no wait will lift.
func (p providerError) isTooLong() bool {
	return p.is("context_length_exceeded", "exceed_context_size_error", "string_above_max_length") ||
		p.says("prompt is too long", "context length", "context window", "context size", "request too large")
}

func (p providerError) isAboutContent() bool {
	return p.is("content_policy_violation", "content_filter", "invalid_prompt") || p.says("image", "flagged")
}

// impliedStatus is the status of an error that came with a 200.
func (p providerError) impliedStatus() int {
	if status, err := strconv.Atoi(p.code()); err == nil && status >= 400 && status < 600 {
		return status
	}
	if p.is("invalid_api_key", "authentication_error") {
		return http.StatusUnauthorized
	}
	if p.is("rate_limit_exceeded", "rate_limit_error", "slow_down", "server_is_overloaded", "overloaded_error") {
		return http.StatusTooManyRequests
	}
	return http.StatusInternalServerError
}

// classify picks the remedy for an error. Money comes before the status, since
// it runs out as a 429 or a 400. An unexplained rejection is blamed on the
// settings, unless they have been seen to work.
func classify(status int, problem providerError, settingsWork bool) remedy {
	const statusOverloaded = 529
	switch {
	case problem.isOutOfMoney(), problem.is("model_not_found", "invalid_api_key", "unsupported_parameter", "unsupported_value"),
		status < http.StatusBadRequest, status == http.StatusUnauthorized, status == http.StatusPaymentRequired,
		status == http.StatusNotFound, status == http.StatusNotImplemented:
		return stopJudge
	case problem.isTooLong(), status == http.StatusRequestEntityTooLarge:
		return dropQuestion
	case status == http.StatusTooManyRequests, status == http.StatusServiceUnavailable, status == statusOverloaded:
		return slowDown
	case status == http.StatusRequestTimeout, status == http.StatusConflict, status >= http.StatusInternalServerError:
		return askAgain
	case problem.isAboutContent(), settingsWork && (status == http.StatusBadRequest || status == http.StatusUnprocessableEntity):
		return dropQuestion
	default:
		return stopJudge
	}
}

// retryAfter returns the wait that a response asks for, or zero.
func retryAfter(header http.Header, now time.Time) time.Duration {
	var seconds float64
	if ms, err := strconv.ParseFloat(header.Get("Retry-After-Ms"), 64); err == nil {
		seconds = ms / 1000
	} else if date, err := http.ParseTime(header.Get("Retry-After")); err == nil {
		sent, _ := http.ParseTime(header.Get("Date")) // the server's clock may differ from ours
		seconds = date.Sub(cmp.Or(sent, now)).Seconds()
	} else {
		seconds, _ = strconv.ParseFloat(header.Get("Retry-After"), 64)
	}
	if seconds > 0 {
		return time.Duration(min(seconds, retryAfterMax.Seconds()) * float64(time.Second))
	}
	return 0
}
