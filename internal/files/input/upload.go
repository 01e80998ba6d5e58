package input

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/ranq/ranq/internal/files/guess"
)

// Upload is a file that has no path, such as one sent to a web page.
type Upload struct {
	// Name is the file's own, which may show its format.
	Name    string
	Content io.Reader
}

// ReadUploads reads items without touching the disk, and returns the notices
// that it gives. One file is read as by ReadItems. Beside images, a table may
// name them in its image column. Otherwise several files are read as a folder.
func ReadUploads(uploads []Upload, options Options) (list *List, notices []string, err error) {
	options.Notify = func(notice string) { notices = append(notices, notice) }
	options.Corpus, options.Queries = "", ""
	var files, others []guess.File
	images, size := map[string][]byte{}, 0
	for _, upload := range uploads {
		file, err := readNamed(upload.Name, upload.Content)
		size += len(file.Data)
		if err == nil && size > maxFileBytes {
			err = fmt.Errorf("%s: the files up to here pass the limit of %d MiB", upload.Name, maxFileBytes>>20)
		}
		if err != nil {
			return nil, notices, err
		}
		files = append(files, file)
		if imageType(file.Data) != "" {
			images[baseName(file.Name)] = file.Data
		} else {
			others = append(others, file)
		}
	}
	if len(others) == 1 && (len(images) == 0 || namesAny(others[0].Data, images)) {
		list, err = Source{File: others[0], image: imagesAmong(images)}.Items(options)
		return list, notices, err
	}
	folder := newFolderReader("", options)
	for _, file := range files {
		if err := folder.add(file.Name, file.Data, len(file.Data) > maxFolderFile); err != nil {
			return nil, notices, err
		}
	}
	list, err = folder.finish()
	return withoutFileNames(list, options), notices, err
}

// namesAny reports whether a file is a workbook, or has the name of one of the images in its text.
func namesAny(data []byte, images map[string][]byte) bool {
	for name := range images {
		if bytes.Contains(data, []byte(name)) {
			return true
		}
	}
	return bytes.HasPrefix(data, []byte("PK\x03\x04"))
}

func baseName(path string) string { return path[strings.LastIndexAny(path, `/\`)+1:] }

func imagesAmong(images map[string][]byte) func(string) ([]byte, error) {
	return func(path string) ([]byte, error) {
		data, found := images[baseName(path)]
		if !found {
			return nil, fmt.Errorf("%s: it is not among the files that were sent", path)
		}
		return data, nil
	}
}
