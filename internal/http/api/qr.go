package api

import (
	"encoding/base64"
	"fmt"
	"net/url"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	qrcode "github.com/skip2/go-qrcode"
)

// maxBaseURLBytes keeps a link within a code that a phone can read.
const maxBaseURLBytes = 500

// checkBaseURL allows an empty one.
func checkBaseURL(base string) error {
	parsed, err := url.Parse(base)
	valid := err == nil && (parsed.Scheme == "http" || parsed.Scheme == "https") && parsed.Host != "" && !strings.ContainsAny(base, "?#")
	if base != "" && (!valid || len(base) > maxBaseURLBytes) {
		return huma.Error400BadRequest(fmt.Sprintf("base_url is %.80q; it must be like https://ranq.example.com, in at most %d bytes", base, maxBaseURLBytes))
	}
	return nil
}

// qrCode returns a PNG, as a data URL.
func qrCode(text string) (string, error) {
	const pixelsPerSquare = 10
	picture, err := qrcode.Encode(text, qrcode.Medium, -pixelsPerSquare)
	return "data:image/png;base64," + base64.StdEncoding.EncodeToString(picture), err
}
