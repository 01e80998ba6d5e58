package input

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/ranq/ranq/internal/files/charset"
	"github.com/ranq/ranq/internal/files/photo"
	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/oracle"
)

// maxFolderFile allows for UTF-16, which takes up to twice the room of the text that it holds.
const maxFolderFile = 2 * maxItemBytes

// readFolder makes an item of each text or image file. Its id is its path within the folder.
func readFolder(folder string, options Options) (*List, error) {
	names, unreadable, err := filesIn(folder)
	if err != nil {
		return nil, err
	}
	reader := newFolderReader(folder, options)
	for _, name := range names {
		data, err := readStart(reader.list.pathOf(name), maxFolderFile+1)
		if len(data) > maxFolderFile && imageType(data) != "" {
			data, err = readStart(reader.list.pathOf(name), photo.MaxFileBytes+1)
		}
		if err != nil {
			unreadable = append(unreadable, name)
		} else if err := reader.add(name, data, len(data) > maxFolderFile); err != nil {
			return nil, err
		}
	}
	reportUnreadable(folder, unreadable, options)
	return reader.finish()
}

func reportUnreadable(folder string, names []string, options Options) {
	if len(names) > 0 {
		options.Notify.Printf("%s: left out as unreadable, or a link to nothing (%d): %s", folder, len(names), table.QuoteAll(names))
	}
}

func readStart(path string, most int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, most))
}

// folderReader makes items of whole files.
type folderReader struct {
	list    *List
	options Options
	// others are the files that are no items, and unfit the images that cannot be made into one.
	others, unfit []string
	whyUnfit      error // of the first
	images        int
	// scaling holds the images that are being made ready, in their order, one for each processor.
	scaling []*folderImage
}

// folderImage has its URL, or its error, once done is closed.
type folderImage struct {
	name, url string
	err       error
	done      chan struct{}
}

func (f *folderReader) startImage(name string, data []byte) {
	image := &folderImage{name: name, done: make(chan struct{})}
	f.scaling = append(f.scaling, image)
	go func() {
		defer close(image.done)
		image.url, image.err = photo.URL(context.Background(), data)
	}()
}

// awaitImages adds images to the list until only so many are left in progress.
func (f *folderReader) awaitImages(left int) error {
	for len(f.scaling) > left {
		image := f.scaling[0]
		f.scaling = f.scaling[1:]
		<-image.done
		if image.err != nil {
			f.unfit = append(f.unfit, image.name)
			f.whyUnfit = cmp.Or(f.whyUnfit, fmt.Errorf("%s: %w", f.list.pathOf(image.name), image.err))
			continue
		}
		f.images++
		id := strings.ToValidUTF8(image.name, "?")
		if err := f.list.add(oracle.Item{ID: id, Text: id, Image: image.url}, table.Row{}); err != nil {
			return err
		}
	}
	return nil
}

func newFolderReader(folder string, options Options) *folderReader {
	list := newList(folder)
	list.folder, list.Sees = true, "the judge sees each file's text or image"
	return &folderReader{list: list, options: options}
}

// add takes a file's bytes, or only their start if it is no image and too large for an item.
func (f *folderReader) add(name string, data []byte, tooLarge bool) error {
	switch {
	case imageType(data) != "":
		f.startImage(name, data)
		return f.awaitImages(runtime.GOMAXPROCS(0) - 1)
	case tooLarge && !charset.LooksBinary(data):
		return f.errTooLarge(name)
	case tooLarge:
		f.others = append(f.others, name)
		return nil
	}
	text, err := charset.Decode(f.list.pathOf(name), data, f.options.Encoding, f.options.Notify)
	text = table.Compose(strings.TrimRightFunc(text, table.IsBlank))
	switch {
	case errors.Is(err, charset.ErrBinary), err != nil && charset.LooksBinary(data), err == nil && text == "":
		f.others = append(f.others, name)
		return nil
	case err != nil:
		return err
	}
	if err := f.awaitImages(0); err != nil {
		return err
	}
	return f.list.add(oracle.Item{ID: strings.ToValidUTF8(name, "?"), Text: text}, table.Row{})
}

func (f *folderReader) errTooLarge(name string) error {
	return fmt.Errorf("%s: the file is larger than an item's limit of %d KiB", f.list.pathOf(name), maxItemBytes>>10)
}

// finish passes over unfit images among texts. Where the images are what is ranked, one is an error.
func (f *folderReader) finish() (*List, error) {
	if err := f.awaitImages(0); err != nil {
		return nil, err
	}
	folder := cmp.Or(f.list.name, "the files")
	if texts := len(f.list.Items) - f.images; len(f.unfit) > 0 && f.images+len(f.unfit) >= texts {
		return nil, f.whyUnfit
	}
	if len(f.unfit) > 0 {
		f.options.Notify.Printf("%s: left out as images that cannot be used (%d): %s (%v)", folder, len(f.unfit), table.QuoteAll(f.unfit), f.whyUnfit)
	}
	if len(f.others) > 0 {
		f.options.Notify.Printf("%s: left out as empty, or neither text nor an image (%d): %s", folder, len(f.others), table.QuoteAll(f.others))
	}
	if len(f.list.Items) == 0 {
		return nil, fmt.Errorf("%s: the folder has no text or image files", folder)
	}
	return f.list, nil
}

func (l *List) pathOf(name string) string { return filepath.Join(l.name, filepath.FromSlash(name)) }

// filesIn lists the regular files below a folder in order, with slashes, and apart from them
// what cannot be read. It leaves out hidden files, and follows links to files but not to folders.
func filesIn(folder string) (names, unreadable []string, err error) {
	root := os.DirFS(folder)
	err = fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil && name == ".":
			return fileError(folder, err)
		case err != nil:
			unreadable = append(unreadable, name)
			return nil
		case name != "." && isHidden(entry.Name()):
			if entry.IsDir() {
				return fs.SkipDir
			}
			return nil
		case len(names) > maxItems:
			return fmt.Errorf("%s: too many files: the limit is %d", folder, maxItems)
		}
		if info, err := fs.Stat(root, name); err != nil {
			unreadable = append(unreadable, name)
		} else if info.Mode().IsRegular() {
			names = append(names, name)
		}
		return nil
	})
	return names, unreadable, err
}

func isHidden(name string) bool {
	switch strings.ToLower(name) {
	case "thumbs.db", "desktop.ini", "__macosx":
		return true
	}
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$")
}
