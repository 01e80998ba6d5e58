package llm

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"unicode"
)

const (
	apiOpenAI    = "openai"
	apiAnthropic = "anthropic"

	hostOpenAI    = "api.openai.com"
	hostAnthropic = "api.anthropic.com"

	baseURLExamples = "such as https://api.openai.com/v1, https://api.anthropic.com or http://localhost:11434/v1 (Ollama)"
)

// endpoint is where requests go, and in which API.
type endpoint struct {
	url *url.URL
	api string
}

func newEndpoint(config Config) (endpoint, error) {
	if config.BaseURL == "" {
		return endpoint{}, errors.New("RANQ_LLM_BASE_URL is not set: give the API's address, " + baseURLExamples)
	}
	// The URL is not quoted, as it may hold a password.
	address, err := url.Parse(config.BaseURL)
	if err != nil || address.Hostname() == "" || (address.Scheme != "http" && address.Scheme != "https") {
		return endpoint{}, errors.New("RANQ_LLM_BASE_URL must be an http or https URL, " + baseURLExamples)
	}
	address.Host = strings.ToLower(address.Host)
	path := strings.TrimRight(address.Path, "/")
	api := cmp.Or(config.API, inferAPI(address.Hostname(), path))
	if api != apiOpenAI && api != apiAnthropic {
		return endpoint{}, fmt.Errorf("RANQ_LLM_API is %q, and must be %s or %s", api, apiOpenAI, apiAnthropic)
	}
	address.Path = completePath(api, path)
	return endpoint{address, api}, nil
}

func inferAPI(host, path string) string {
	switch {
	case strings.HasSuffix(path, "/chat/completions"):
		return apiOpenAI
	case host == hostAnthropic, strings.HasSuffix(path, "/messages"), strings.HasSuffix(strings.TrimSuffix(path, "/v1"), "/anthropic"):
		return apiAnthropic
	default:
		return apiOpenAI
	}
}

// completePath accepts a bare host, the API's root or the whole endpoint.
func completePath(api, path string) string {
	switch {
	case api == apiAnthropic && strings.HasSuffix(path, "/messages"), api == apiOpenAI && strings.HasSuffix(path, "/chat/completions"):
		return path
	case api == apiAnthropic:
		return strings.TrimSuffix(path, "/v1") + "/v1/messages"
	default:
		return cmp.Or(path, "/v1") + "/chat/completions"
	}
}

// String leaves out the password and the query, which may be secret.
func (e endpoint) String() string { return publicURL(e.url) }

func publicURL(address *url.URL) string {
	return (&url.URL{Scheme: address.Scheme, Host: address.Host, Path: address.Path}).String()
}

// isAt reports whether only the owner of host can receive a request.
func (e endpoint) isAt(host string) bool {
	return e.url.Scheme == "https" && strings.TrimSuffix(e.url.Host, ":443") == host
}

// ownKeyVariable names the usual key of the provider at the endpoint, if any.
func (e endpoint) ownKeyVariable() string {
	switch {
	case e.isAt(hostOpenAI):
		return "OPENAI_API_KEY"
	case e.isAt(hostAnthropic):
		return "ANTHROPIC_API_KEY"
	default:
		return ""
	}
}

// chooseKey returns the key to send, which is empty for a server that may need none.
func (e endpoint) chooseKey(configured string) (string, error) {
	key, variable := configured, "RANQ_LLM_API_KEY"
	if own := e.ownKeyVariable(); key == "" && own != "" {
		key, variable = strings.TrimSpace(os.Getenv(own)), own
		if key == "" {
			return "", fmt.Errorf("%s needs a key: set RANQ_LLM_API_KEY or %s", e.url.Host, own)
		}
	}
	if strings.ContainsFunc(key, func(r rune) bool { return r < ' ' || r >= unicode.MaxASCII }) {
		return "", fmt.Errorf("%s holds a line break or another character that no key has", variable)
	}
	return key, nil
}

// mayTruncate reports whether the server could be Ollama.
func (e endpoint) mayTruncate() bool { return e.ownKeyVariable() == "" }

// assumedContext is the context of a server whose user has stated none: Ollama's
// smallest default on Ollama's port, and otherwise unknown.
func (e endpoint) assumedContext() int {
	if e.url.Port() == "11434" {
		return 4096
	}
	return 0
}
