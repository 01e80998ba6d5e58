package input

import (
	"bytes"
	"encoding/base64"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/files/photo/phototest"
)

const (
	png    = "\x89PNG\r\n\x1a\n"
	pngURL = "data:image/png;base64,iVBORw0KGgo="
)

func TestFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"a.md": "\ufeffOne\r\ntwo\r\n", "deep/b.txt": "Three", "c.png": png,
		".git/config": "hidden", "empty.txt": "", "tool.exe": "MZ\x00\x00\x00\x90",
	} {
		write(t, filepath.Join("in", name), content)
	}
	var notice string
	list, err := ReadItems("in", Options{Notify: func(text string) { notice = text }})
	if err != nil {
		t.Fatal(err)
	}
	wantItems(t, list, "a.md=One\ntwo", "c.png=c.png", "deep/b.txt=Three")
	wantText(t, list.Items[1].Image, pngURL)
	wantText(t, list.Place(2), filepath.Join("in", "deep", "b.txt"))
	wantText(t, notice, `"empty.txt", "tool.exe"`)

	write(t, "in/large.png", png+strings.Repeat("x", 2*maxItemBytes))
	_, err = ReadItems("in", Options{})
	wantError(t, err, "large.png: it is too large to send as it is, and cannot be scaled down")
	_, err = ReadItems(t.TempDir(), Options{})
	wantError(t, err, "the folder has no text or image files")
}

func TestAFolderPassesOverWhatItCannotRead(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a", "b", "c"} {
		write(t, "in/"+name, "text")
	}
	write(t, "in/film.mp4", strings.Repeat("\x00\x01\xfe", maxItemBytes))
	write(t, "in/photo.png", png+strings.Repeat("x", maxItemBytes))
	if err := os.Symlink("gone", "in/link"); err != nil {
		t.Skip(err)
	}
	var notices string
	list, err := ReadItems("in", Options{Notify: func(text string) { notices += text }})
	if err != nil {
		t.Fatal(err)
	}
	wantItems(t, list, "a=text", "b=text", "c=text")
	for _, name := range []string{"film.mp4", "photo.png", `"link"`} {
		wantText(t, notices, name)
	}
	write(t, "in/book.txt", strings.Repeat("word ", maxItemBytes))
	_, err = ReadItems("in", Options{})
	wantError(t, err, "book.txt: the file is larger than an item's limit")
}

func TestImageColumn(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "in/pictures/a.png", png)
	write(t, "in/secret.png", "not a picture")
	list, err := ReadItems(write(t, "in/a.csv", "id,image\nx,pictures/a.png\ny,https://example.com/y\nz,nginx:1.27"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantItems(t, list, "x=x", "y=y", "z=image: nginx:1.27")
	for at, want := range []string{pngURL, "https://example.com/y", ""} {
		if got := list.Items[at].Image; got != want {
			t.Errorf("image %d is %q, want %q", at, got, want)
		}
	}
	_, err = ReadItems("in/a.csv", Options{ImageColumn: "image"})
	wantError(t, err, "in/a.csv:4: image ")
	_, err = ReadItems(write(t, "in/b.csv", "id,image\nx,secret.png"), Options{})
	wantError(t, err, "secret.png: not a PNG, JPEG, GIF or WebP file")
}

func TestALargePhotoIsTheSameItemHoweverItComes(t *testing.T) {
	t.Chdir(t.TempDir())
	file := phototest.JPEG(2100, 1600, 6, 1)
	write(t, "in/a.jpg", string(file))
	write(t, "in/b.png", png)
	write(t, "in/c.txt", "text")
	folder, err := ReadItems("in", Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantItems(t, folder, "a.jpg=a.jpg", "b.png=b.png", "c.txt=text")
	want := folder.Items[0].Image
	if len(file) < maxFolderFile || len(want) > maxItemBytes*2/3 {
		t.Fatalf("a file of %d bytes became a URL of %d", len(file), len(want))
	}
	for way, uploads := range map[string][]Upload{
		"upload":   {{"a.jpg", bytes.NewReader(file)}},
		"column":   {{"a.csv", strings.NewReader("id,image\nx,a.jpg")}, {"a.jpg", bytes.NewReader(file)}},
		"data URL": {{"a.jsonl", strings.NewReader(`{"id":"x","image":"data:image/jpeg;base64,` + base64.StdEncoding.EncodeToString(file) + `"}`)}},
	} {
		if list, _, err := ReadUploads(uploads, Options{}); err != nil || list.Items[0].Image != want {
			t.Errorf("by %s it is another image, or the error %v", way, err)
		}
	}
	if list, err := ReadItems(write(t, "a.csv", "id,image\nx,in/a.jpg"), Options{}); err != nil || list.Items[0].Image != want {
		t.Errorf("by its path it is another image, or the error %v", err)
	}
}
