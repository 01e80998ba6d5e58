package photo

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/files/photo/phototest"
)

func fitted(t *testing.T, file []byte) (image.Image, []byte) {
	t.Helper()
	small, err := fit(t.Context(), file)
	if err != nil {
		t.Fatal(err)
	}
	picture, _, err := image.Decode(bytes.NewReader(small))
	if err != nil {
		t.Fatal(err)
	}
	return picture, small
}

// lightCorner names the quarter of a test photo that is light.
func lightCorner(picture image.Image) string {
	size := picture.Bounds().Size()
	for at, name := range []string{"top left", "top right", "bottom left", "bottom right"} {
		if _, green, _, _ := picture.At(size.X*(1+at%2*2)/4, size.Y*(1+at/2*2)/4).RGBA(); green > 0x8000 {
			return name
		}
	}
	return "none"
}

func pngChunk(name string, data []byte) []byte {
	chunk := slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(data))), []byte(name), data)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}

// pngHeader is the start of a PNG file that claims a size.
func pngHeader(width, height uint32) []byte {
	size := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, width), height)
	return append([]byte("\x89PNG\r\n\x1a\n"), pngChunk("IHDR", append(size, 8, 6, 0, 0, 0))...)
}

func TestAPhonesPhotoIsScaledDownAndTurned(t *testing.T) {
	file := phototest.JPEG(4032, 3024, 6, 1)
	picture, small := fitted(t, file)
	if size := picture.Bounds().Size(); len(file) < 2<<20 || len(small) > fittedBytes || size != image.Pt(960, 1280) || lightCorner(picture) != "top right" {
		t.Errorf("%d bytes became %d, of %v, light at the %s", len(file), len(small), size, lightCorner(picture))
	}
	if _, again := fitted(t, small); !bytes.Equal(again, small) {
		t.Error("a photo that fits was changed again")
	}
}

// The corners are those that the EXIF standard gives to a stored image's first row and column.
func TestEveryOrientation(t *testing.T) {
	for at, want := range []string{"top left", "top right", "bottom right", "bottom left", "top left", "top right", "bottom right", "bottom left"} {
		picture, small := fitted(t, phototest.JPEG(64, 32, at+1, 1))
		if tall := picture.Bounds().Dy() == 64; lightCorner(picture) != want || tall != (at >= 4) || orientationOf(small) != upright {
			t.Errorf("orientation %d gives %v, light at the %s; want the %s", at+1, picture.Bounds(), lightCorner(picture), want)
		}
	}
}

func exifFiles() map[string][]byte {
	exif := phototest.EXIF(binary.LittleEndian, 8)
	return map[string][]byte{
		"jpeg": phototest.JPEG(8, 8, 8, 1),
		"png":  append(pngHeader(1, 1), pngChunk("eXIf", exif)...),
		"webp": slices.Concat([]byte("RIFF\x00\x00\x00\x00WEBPVP8X\x01\x00\x00\x00x\x00EXIF"), binary.LittleEndian.AppendUint32(nil, uint32(len(exif))), exif),
	}
}

func TestOrientationIsFoundInEachFormat(t *testing.T) {
	for format, file := range exifFiles() {
		if got := orientationOf(file); got != 8 {
			t.Errorf("%s has orientation %d, want 8", format, got)
		}
	}
}

func TestAbsurdSizesAreRefusedFromTheHeader(t *testing.T) {
	for _, size := range [][2]uint32{{20_000, 20_000}, {100_000, 1}} {
		if _, err := URL(t.Context(), pngHeader(size[0], size[1])); err == nil || !strings.Contains(err.Error(), "the limit is 70 megapixels") {
			t.Errorf("%v gives %v", size, err)
		}
	}
}

func TestNoiseFitsAndTransparencyBecomesWhite(t *testing.T) {
	noise, random := image.NewNRGBA(image.Rect(0, 0, 900, 700)), rand.New(rand.NewPCG(1, 2))
	for at := 100 * noise.Stride; at < len(noise.Pix); at++ {
		noise.Pix[at] = uint8(random.Uint32())
	}
	var file bytes.Buffer
	if err := png.Encode(&file, noise); err != nil {
		t.Fatal(err)
	}
	picture, small := fitted(t, file.Bytes())
	if corner := color.GrayModel.Convert(picture.At(5, 5)); len(small) > fittedBytes || corner != (color.Gray{Y: 255}) {
		t.Errorf("it takes %d bytes, and its clear corner is %v", len(small), corner)
	}
	if _, err := URL(t.Context(), file.Bytes()[:file.Len()/2]); err == nil || !strings.Contains(err.Error(), "cannot be scaled down") {
		t.Errorf("half a file gives %v", err)
	}
}

func TestDecodingWaitsForRoom(t *testing.T) {
	if err := decoding.Acquire(t.Context(), maxPixels-scalingPixels+1); err != nil {
		t.Fatal(err)
	}
	defer decoding.Release(maxPixels - scalingPixels + 1)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := URL(ctx, phototest.JPEG(8, 8, 6, 1)); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("with no room it gives %v", err)
	}
}

func TestFitURLChangesOnlyWhatNeedsIt(t *testing.T) {
	asURL := func(file []byte) string { return "DATA:image/jpg;base64," + base64.StdEncoding.EncodeToString(file) }
	for url, changes := range map[string]bool{
		"": false, "https://example.com/a.jpg": false, "data:image/svg+xml,<svg/>": false, "data:image/png;base64,???": false,
		asURL(phototest.JPEG(9, 8, 1, 1)): false, asURL(phototest.JPEG(9, 8, 3, 1)): true,
	} {
		if got, err := FitURL(t.Context(), url); err != nil || (got != url) != changes {
			t.Errorf("%.40q gives %.40q, %v", url, got, err)
		}
	}
}

func FuzzOrientation(f *testing.F) {
	for _, file := range exifFiles() {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if got := orientationOf(file); got < 1 || got > 8 {
			t.Errorf("the orientation is %d", got)
		}
	})
}
