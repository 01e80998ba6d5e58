package input

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ranq/ranq/internal/files/photo"
)

var imageExtensions = []string{".png", ".jpg", ".jpeg", ".gif", ".webp"}

// imageType goes by content, so that a list cannot send other files to a judge. It is "" for them.
func imageType(data []byte) string { return photo.Type(data) }

// imageOf turns a cell into a URL. Unless an image is required, a cell such as
// "nginx:1.27" is an ordinary field, and gives "".
func imageOf(cell string, load func(string) ([]byte, error), required bool) (string, error) {
	lower := strings.ToLower(cell)
	switch {
	case strings.HasPrefix(lower, "http://"), strings.HasPrefix(lower, "https://"):
		return cell, nil
	case strings.HasPrefix(lower, "data:image/"):
		url, err := photo.FitURL(context.Background(), cell)
		if err != nil {
			return "", fmt.Errorf("image: %w", err)
		}
		return url, nil
	case cell == "", !required && !slices.Contains(imageExtensions, filepath.Ext(lower)):
		return "", nil
	}
	data, err := load(cell)
	if err != nil {
		return "", fmt.Errorf("image %w", err)
	}
	url, err := photo.URL(context.Background(), data)
	if err != nil {
		return "", fmt.Errorf("image %s: %w", cell, err)
	}
	return url, nil
}

// imagesIn loads images by paths that start at a folder.
func imagesIn(folder string) func(string) ([]byte, error) {
	return func(cell string) ([]byte, error) {
		path := filepath.FromSlash(cell)
		if !filepath.IsAbs(path) {
			path = filepath.Join(folder, path)
		}
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s: not a regular file", path)
		}
		data, err := readFile(path, photo.MaxFileBytes)
		if errors.Is(err, errTooLarge) {
			err = fmt.Errorf("%w; shrink it, or give its URL", err)
		}
		return data, err
	}
}
