package web

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/internal/wire/ids"
)

const (
	boothLinkVersion = 1
	// leastLinkLife is how long a kept link must have left to be used again.
	leastLinkLife = 30 * 24 * time.Hour
)

// BoothLink is all that makes a booth's link, so that a later run can have the same one.
type BoothLink struct {
	Version int `json:"v"`
	// Name is for the booth's oracle, which the link's token names.
	Name string `json:"name"`
	// Secret signs the token.
	Secret string    `json:"secret"`
	Made   time.Time `json:"made"`
	// Port is 0 until the link has been served.
	Port int `json:"port"`
}

// OpenBoothLink returns the link that a file keeps, or a new one if there is no file or it is about to expire.
// An empty path keeps nothing. Beside an error it returns a new link.
func OpenBoothLink(path string, now time.Time) (BoothLink, error) {
	fresh := BoothLink{Version: boothLinkVersion, Name: "rank-" + ids.Random(12), Secret: rand.Text(), Made: now.UTC().Truncate(time.Second)}
	text, err := os.ReadFile(path)
	if path == "" || errors.Is(err, fs.ErrNotExist) {
		return fresh, nil
	} else if err != nil {
		return fresh, err
	}
	var kept BoothLink
	switch err := json.Unmarshal(text, &kept); {
	case kept.Version > boothLinkVersion:
		return fresh, fmt.Errorf("%s is from a newer release of ranq", path)
	case err != nil || len(kept.Secret) < len(fresh.Secret) || ids.CheckName("name", kept.Name) != nil:
		return fresh, fmt.Errorf("%s is damaged", path)
	case kept.Made.Add(link.MaxLife).Sub(now) < leastLinkLife:
		return fresh, nil
	}
	return kept, nil
}

// Save writes the link to a file that only its owner can read, unless the path is empty.
func (l BoothLink) Save(path string) error {
	if path == "" {
		return nil
	}
	text, _ := json.Marshal(l) // Its time is in range.
	return lockedfile.Write(path, bytes.NewReader(append(text, '\n')), 0o600)
}
