// Package phototest makes photos as a phone stores them, for tests.
package phototest

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	"math/rand/v2"
	"slices"
)

// EXIF returns EXIF data that holds only an orientation.
func EXIF(order binary.AppendByteOrder, orientation int) []byte {
	data := []byte("MM")
	if order == binary.LittleEndian {
		data = []byte("II")
	}
	data = order.AppendUint32(order.AppendUint16(data, 42), 8)
	data = order.AppendUint16(order.AppendUint16(order.AppendUint16(data, 1), 0x0112), 3)
	return append(order.AppendUint16(order.AppendUint32(data, 1), uint16(orientation)), make([]byte, 6)...)
}

// JPEG returns a grainy photo of the stored size, with an EXIF orientation. The top left
// quarter of its stored pixels is light, and the rest is dark. The seed decides its hue.
func JPEG(width, height, orientation int, seed uint64) []byte {
	random := rand.New(rand.NewPCG(seed, 0))
	picture := image.NewYCbCr(image.Rect(0, 0, width, height), image.YCbCrSubsampleRatio420)
	for at := range picture.Y {
		picture.Y[at] = uint8(50 + random.Uint32()%24)
		if at%width < width/2 && at/width < height/2 {
			picture.Y[at] += 150
		}
	}
	picture.Cb = bytes.Repeat([]byte{uint8(100 + random.IntN(56))}, len(picture.Cb))
	picture.Cr = bytes.Repeat([]byte{uint8(100 + random.IntN(56))}, len(picture.Cr))
	var file bytes.Buffer
	_ = jpeg.Encode(&file, picture, &jpeg.Options{Quality: 85}) // A buffer cannot fail.
	exif := append([]byte("Exif\x00\x00"), EXIF(binary.BigEndian, orientation)...)
	return slices.Concat(binary.BigEndian.AppendUint16([]byte("\xff\xd8\xff\xe1"), uint16(2+len(exif))), exif, file.Bytes()[2:])
}
