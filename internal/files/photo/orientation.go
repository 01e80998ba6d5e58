package photo

import (
	"bytes"
	"encoding/binary"
	"image"
)

// orientation is EXIF's number, from 1 to 8, for how the stored pixels must be turned or mirrored.
type orientation int

const upright orientation = 1

// apply returns the picture as it is meant to be seen.
func (o orientation) apply(stored *image.RGBA) *image.RGBA {
	if o == upright {
		return stored
	}
	size := stored.Rect.Size()
	swapsAxes := o >= 5
	if swapsAxes {
		size.X, size.Y = size.Y, size.X
	}
	mirrorsX, mirrorsY := o == 2 || o == 3 || o == 6 || o == 7, o == 3 || o == 4 || o == 7 || o == 8
	seen := image.NewRGBA(image.Rectangle{Max: size})
	for y := range stored.Rect.Dy() {
		for x := range stored.Rect.Dx() {
			to := image.Pt(x, y)
			if swapsAxes {
				to = image.Pt(y, x)
			}
			if mirrorsX {
				to.X = size.X - 1 - to.X
			}
			if mirrorsY {
				to.Y = size.Y - 1 - to.Y
			}
			seen.SetRGBA(to.X, to.Y, stored.RGBAAt(x, y))
		}
	}
	return seen
}

// orientationOf takes a file whose EXIF is missing or damaged as upright.
func orientationOf(file []byte) orientation {
	switch Type(file) {
	case "image/jpeg":
		return orientationIn(jpegEXIF(file))
	case "image/png":
		return orientationIn(pngEXIF(file))
	case "image/webp":
		return orientationIn(webpEXIF(file))
	}
	return upright
}

var exifHeader = []byte("Exif\x00\x00")

// part returns so many bytes from an offset, or nil if the data ends first.
func part(data []byte, offset, size uint64) []byte {
	if offset+size > uint64(len(data)) {
		return nil
	}
	return data[offset : offset+size]
}

// jpegEXIF walks the segments before the pixels. Each is a marker, and a size that counts itself.
func jpegEXIF(file []byte) []byte {
	const fill, app1, startOfScan = 0xff, 0xe1, 0xda
	for at := uint64(2); ; {
		head := part(file, at, 4)
		switch {
		case head == nil || head[0] != fill || head[1] == startOfScan:
			return nil
		case head[1] == fill:
			at++
			continue
		}
		size := uint64(max(binary.BigEndian.Uint16(head[2:]), 2))
		if segment := part(file, at+4, size-2); head[1] == app1 && bytes.HasPrefix(segment, exifHeader) {
			return segment
		}
		at += 2 + size
	}
}

// pngEXIF walks the chunks. Each is a size, a name, its data and a checksum.
func pngEXIF(file []byte) []byte {
	for at := uint64(8); part(file, at, 8) != nil; {
		size := uint64(binary.BigEndian.Uint32(file[at:]))
		if string(part(file, at+4, 4)) == "eXIf" {
			return part(file, at+8, size)
		}
		at += 12 + size
	}
	return nil
}

// webpEXIF walks the chunks. Each is a name, a size and its data, padded to an even length.
func webpEXIF(file []byte) []byte {
	for at := uint64(12); part(file, at, 8) != nil; {
		size := uint64(binary.LittleEndian.Uint32(file[at+4:]))
		if string(part(file, at, 4)) == "EXIF" {
			return part(file, at+8, size)
		}
		at += 8 + size + size%2
	}
	return nil
}

// orientationIn looks in the first directory of EXIF data, which has the layout of a TIFF file.
func orientationIn(exif []byte) orientation {
	const orientationTag, entryBytes = 0x0112, 12
	tiff := bytes.TrimPrefix(exif, exifHeader)
	if len(tiff) < 8 {
		return upright
	}
	var order binary.ByteOrder = binary.BigEndian
	if string(tiff[:2]) == "II" {
		order = binary.LittleEndian
	}
	directory := uint64(order.Uint32(tiff[4:]))
	count := part(tiff, directory, 2)
	if count == nil {
		return upright
	}
	for i := range uint64(order.Uint16(count)) {
		entry := part(tiff, directory+2+i*entryBytes, entryBytes)
		if entry == nil || order.Uint16(entry) != orientationTag {
			continue
		}
		if found := orientation(order.Uint16(entry[8:])); found >= 1 && found <= 8 {
			return found
		}
	}
	return upright
}
