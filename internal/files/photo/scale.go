package photo

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"

	"golang.org/x/image/draw"
)

const (
	// longestSide fills a card on a sharp screen, and is about what models scale an image to.
	longestSide = 1280
	// fittedBytes lets five images share one message, in base64.
	fittedBytes = 150 << 10
)

// scaled returns a copy of an image whose longer side is at most so many pixels.
func scaled(source image.Image, side int) *image.RGBA {
	size := source.Bounds().Size()
	if longer := max(size.X, size.Y); longer > side {
		size = image.Pt(max(size.X*side/longer, 1), max(size.Y*side/longer, 1))
	}
	// Halving is quick and needs no buffer, where a smooth scaler's grows with the source.
	for from := source.Bounds().Size(); max(from.X, from.Y) >= 2*side; from = source.Bounds().Size() {
		source = resized(source, image.Pt(max(from.X/2, 1), max(from.Y/2, 1)), draw.ApproxBiLinear)
	}
	return resized(source, size, draw.BiLinear)
}

func resized(source image.Image, size image.Point, scaler draw.Scaler) *image.RGBA {
	target := image.NewRGBA(image.Rectangle{Max: size})
	if size == source.Bounds().Size() {
		draw.Draw(target, target.Rect, source, source.Bounds().Min, draw.Src)
	} else {
		scaler.Scale(target, target.Rect, source, source.Bounds(), draw.Src, nil)
	}
	return target
}

// encodeSmall returns a file of at most fittedBytes. It gives up quality first, and then size.
// A drawing or a screenshot stays a PNG if that fits, which keeps its text sharp.
func encodeSmall(picture *image.RGBA, mayBeDrawing bool) ([]byte, error) {
	var file bytes.Buffer
	if mayBeDrawing {
		if err := png.Encode(&file, picture); err != nil || file.Len() <= fittedBytes {
			return file.Bytes(), err
		}
		picture = onWhite(picture)
	}
	for {
		for _, quality := range []int{82, 66} {
			file.Reset()
			if err := jpeg.Encode(&file, picture, &jpeg.Options{Quality: quality}); err != nil || file.Len() <= fittedBytes {
				return file.Bytes(), err
			}
		}
		picture = scaled(picture, max(picture.Rect.Dx(), picture.Rect.Dy())*4/5)
	}
}

// onWhite fills in what is transparent, which a JPEG would make black.
func onWhite(picture *image.RGBA) *image.RGBA {
	backed := image.NewRGBA(picture.Rect)
	draw.Draw(backed, backed.Rect, image.NewUniform(color.White), image.Point{}, draw.Src)
	draw.Draw(backed, backed.Rect, picture, image.Point{}, draw.Over)
	return backed
}
