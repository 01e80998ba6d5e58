package llm

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync/atomic"
	"time"
)

const (
	connectTimeout   = 5 * time.Second
	responseBytesMax = 8 << 20
	// anthropicVersion is the one that accepts a temperature.
	anthropicVersion = "2023-06-01"
)

// client makes single requests, and never repeats one.
type client struct {
	endpoint endpoint
	key      string
	timeout  time.Duration
	redactor redactor
	http     *http.Client

	everConnected atomic.Bool
	everReplied   atomic.Bool
}

func newClient(endpoint endpoint, key string, timeout time.Duration) *client {
	transport := &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{Timeout: connectTimeout}).DialContext,
		TLSHandshakeTimeout: connectTimeout,
		ForceAttemptHTTP2:   true,
		MaxIdleConnsPerHost: 256,
		IdleConnTimeout:     time.Minute,
	}
	// A redirect could take the key and the items anywhere.
	stayPut := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &client{
		endpoint: endpoint,
		key:      key,
		timeout:  timeout,
		redactor: newRedactor(key, endpoint.url),
		http:     &http.Client{Transport: transport, CheckRedirect: stayPut},
	}
}

// response is an HTTP response that has been read.
type response struct {
	status int
	header http.Header
	body   []byte
}

// complete returns the model's reply. Beside a failure it may still hold usage.
func (c *client) complete(ctx context.Context, body []byte) (reply, *failure) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	response, err := c.post(ctx, body)
	if err != nil {
		return reply{}, c.networkFailure(ctx, err)
	}
	var reply reply
	_ = json.Unmarshal(response.body, &reply) // what cannot be read is found missing below
	problem, isProblem := readProviderError(response.body)
	if response.status >= http.StatusMultipleChoices || isProblem {
		return reply, c.providerFailure(response, problem)
	}
	if _, err := reply.text(); errors.Is(err, errNotAReply) {
		return reply, &failure{message: fmt.Sprintf("%s: %v: %q", c.endpoint, err, c.redactor.excerpt(string(response.body)))}
	}
	c.everReplied.Store(true)
	return reply, nil
}

func (c *client) post(ctx context.Context, body []byte) (response, error) {
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GotConn: func(httptrace.GotConnInfo) { c.everConnected.Store(true) },
	})
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.endpoint.url.String(), bytes.NewReader(body))
	if err != nil {
		return response{}, err
	}
	request.Header = c.header()
	received, err := c.http.Do(request)
	if err != nil {
		return response{}, err
	}
	defer func() { _ = received.Body.Close() }()
	data, err := io.ReadAll(io.LimitReader(received.Body, responseBytesMax))
	return response{received.StatusCode, received.Header, data}, err
}

func (c *client) header() http.Header {
	header := http.Header{"Content-Type": {"application/json"}, "User-Agent": {"ranq"}}
	if c.endpoint.api == apiAnthropic {
		header.Set("Anthropic-Version", anthropicVersion)
	}
	switch {
	case c.key == "":
	case c.endpoint.api == apiAnthropic:
		header.Set("X-Api-Key", c.key)
	default:
		header.Set("Authorization", "Bearer "+c.key)
	}
	return header
}

func (c *client) networkFailure(ctx context.Context, err error) *failure {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return &failure{timedOut: true, message: fmt.Sprintf("%s gave no reply within %v (RANQ_LLM_TIMEOUT)", c.endpoint, c.timeout)}
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err // the URL's query may be secret
	}
	return &failure{message: fmt.Sprintf("cannot reach %s: %s", c.endpoint, c.redactor.excerpt(err.Error()))}
}

func (c *client) providerFailure(response response, problem providerError) *failure {
	status := response.status
	if status < http.StatusMultipleChoices {
		status = problem.impliedStatus()
	}
	said := cmp.Or(problem.Message, strings.TrimSpace(string(response.body)), http.StatusText(status))
	message := fmt.Sprintf("%s answered %d: %s", c.endpoint, response.status, c.redactor.excerpt(said))
	if id := cmp.Or(response.header.Get("X-Request-Id"), response.header.Get("Request-Id")); id != "" {
		message += " (request " + c.redactor.excerpt(id) + ")"
	}
	if advice := c.advice(status, response.header, problem); advice != "" {
		message += " (" + advice + ")"
	}
	return &failure{
		remedy:     classify(status, problem, c.everReplied.Load()),
		message:    message,
		retryAfter: retryAfter(response.header, time.Now()),
	}
}

// advice names the setting that is likely to be wrong.
func (c *client) advice(status int, header http.Header, problem providerError) string {
	switch {
	case status < http.StatusBadRequest:
		target, err := c.endpoint.url.Parse(header.Get("Location"))
		if err != nil {
			return "redirects are not followed; check RANQ_LLM_BASE_URL"
		}
		return "redirects are not followed; if you trust " + c.redactor.excerpt(publicURL(target)) + ", make it RANQ_LLM_BASE_URL"
	case status == http.StatusUnauthorized && c.key == "":
		return "no key was sent; set RANQ_LLM_API_KEY, since OPENAI_API_KEY and ANTHROPIC_API_KEY go only to their own providers"
	case status == http.StatusNotFound:
		return "check RANQ_LLM_MODEL and RANQ_LLM_BASE_URL"
	case problem.Param == "temperature":
		return "unset RANQ_LLM_TEMPERATURE"
	case problem.Param == "max_tokens", problem.Param == "max_completion_tokens":
		return "check RANQ_LLM_MAX_TOKENS and RANQ_LLM_MAX_TOKENS_FIELD"
	default:
		return ""
	}
}
