package specjson

import (
	"context"

	"github.com/ranq/ranq/internal/files/photo"
	"github.com/ranq/ranq/scheduler"
)

// FitPhotos scales down, and turns upright, the photos that a spec's items hold as data URLs. Its errors match scheduler.ErrInvalid.
func FitPhotos(ctx context.Context, spec scheduler.Spec) error {
	for i, item := range spec.Items {
		fitted, err := photo.FitURL(ctx, item.Image)
		if err != nil {
			return invalid("the image of items[%d] (%.80q): %v", i, item.ID, err)
		}
		spec.Items[i].Image = fitted
	}
	return nil
}
