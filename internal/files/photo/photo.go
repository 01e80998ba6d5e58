// Package photo makes an image fit for a question: upright, and small enough to send.
package photo

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"image"
	_ "image/gif" // With the others, it registers its decoder.
	"net/http"
	"slices"
	"strings"

	_ "golang.org/x/image/webp" // Likewise.
	"golang.org/x/sync/semaphore"
)

const (
	// MaxFileBytes is the largest file that is read as an image.
	MaxFileBytes = 64 << 20
	// maxPixels and maxSide admit a phone's 64-megapixel mode, and its panoramas.
	maxPixels = 70_000_000
	maxSide   = 30_000
	// keptBytes is the most that an upright image may take to be left as it is. In base64
	// it fits an item, and so answers that were paid for about it stay valid.
	keptBytes = 236 << 10
	// scalingPixels stands for the buffers that scaling takes, whatever the image's size.
	scalingPixels = 16_000_000
)

// decoding bounds the pixels in memory at once, over the whole process.
var decoding = semaphore.NewWeighted(maxPixels)

// ErrNotImage reports a file of a type that browsers and models do not both take.
var ErrNotImage = errors.New("not a PNG, JPEG, GIF or WebP file")

// Type returns an image's media type, going by its content, or "" for any other file.
func Type(data []byte) string {
	if mediaType := http.DetectContentType(data); slices.Contains([]string{"image/png", "image/jpeg", "image/gif", "image/webp"}, mediaType) {
		return mediaType
	}
	return ""
}

// URL returns a file's image as a data URL. One that is large, or that its EXIF
// orientation turns, is scaled down and turned upright, and loses its metadata.
func URL(ctx context.Context, file []byte) (string, error) {
	if Type(file) == "" {
		return "", ErrNotImage
	}
	fitted, err := fit(ctx, file)
	if err != nil {
		return "", err
	}
	return "data:" + Type(fitted) + ";base64," + base64.StdEncoding.EncodeToString(fitted), nil
}

// FitURL is URL for an image that is given as one. It leaves alone any that is
// not a base64 data URL of a type that it knows, and fetches nothing.
func FitURL(ctx context.Context, url string) (string, error) {
	header, encoded, _ := strings.Cut(url, ",")
	if lower := strings.ToLower(header); !strings.HasPrefix(lower, "data:image/") || !strings.HasSuffix(lower, ";base64") {
		return url, nil
	}
	file, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "=\r\n"))
	if err != nil || Type(file) == "" {
		return url, nil
	}
	fitted, err := fit(ctx, file)
	if err != nil || bytes.Equal(fitted, file) {
		return url, err
	}
	return URL(ctx, fitted)
}

func fit(ctx context.Context, file []byte) ([]byte, error) {
	if len(file) > MaxFileBytes {
		return nil, fmt.Errorf("the file is too large: the limit for an image is %d MiB", MaxFileBytes>>20)
	}
	small, turn := len(file) <= keptBytes, orientationOf(file)
	size, format, err := image.DecodeConfig(bytes.NewReader(file))
	pixels := int64(size.Width) * int64(size.Height)
	switch {
	case err != nil && small: // A browser or a model may know more of the format than these decoders do.
		return file, nil
	case err != nil:
		return nil, unreadable(err)
	case max(size.Width, size.Height) > maxSide || pixels > maxPixels || pixels == 0:
		return nil, fmt.Errorf("it is %d by %d pixels; the limit is %d megapixels, and %d on a side", size.Width, size.Height, maxPixels/1_000_000, maxSide)
	case small && turn == upright:
		return file, nil
	}
	weight := max(pixels, scalingPixels)
	if err := decoding.Acquire(ctx, weight); err != nil {
		return nil, err
	}
	defer decoding.Release(weight)
	decoded, _, err := image.Decode(bytes.NewReader(file))
	switch {
	case err != nil && small:
		return file, nil
	case err != nil:
		return nil, unreadable(err)
	}
	return encodeSmall(turn.apply(scaled(decoded, longestSide)), format != "jpeg")
}

func unreadable(err error) error {
	return fmt.Errorf("it is too large to send as it is, and cannot be scaled down (%w); save it again as a JPEG or PNG file", err)
}
