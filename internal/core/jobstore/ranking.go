package jobstore

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ranq/ranq/internal/core/trust"
)

// A job's ranking has a line for each place, so that an advance can append the
// newly settled items without reading the rest. A line is "item", or
// "item score best worst", or that and some of these letters.
const (
	letterTied = "t"
	letterSafe = "s"
)

func formatPlaces(places []trust.Place) []byte {
	var text []byte
	for _, place := range places {
		letters := ""
		if place.Tied {
			letters += letterTied
		}
		if place.Safe {
			letters += letterSafe
		}
		text = strconv.AppendInt(text, int64(place.Item), 10)
		if place.Best > 0 || letters != "" {
			text = fmt.Appendf(text, " %.4f %d %d", place.Score, place.Best, place.Worst)
		}
		if letters != "" {
			text = append(text, " "+letters...)
		}
		text = append(text, '\n')
	}
	return text
}

func parsePlaces(text string, items int) ([]trust.Place, error) {
	var places []trust.Place
	for line := range strings.Lines(text) {
		var place trust.Place
		item, rest, scored := strings.Cut(strings.TrimSpace(line), " ")
		var err error
		if place.Item, err = strconv.Atoi(item); err == nil && scored {
			_, err = fmt.Sscan(rest, &place.Score, &place.Best, &place.Worst)
			place.Tied, place.Safe = strings.Contains(rest, letterTied), strings.Contains(rest, letterSafe)
		}
		if err != nil || math.IsNaN(place.Score) || math.IsInf(place.Score, 0) || place.Item < 0 || place.Item >= items {
			return nil, fmt.Errorf("%w: line %d of the ranking", ErrDamaged, len(places)+1)
		}
		places = append(places, place)
	}
	return places, nil
}
