package decompress

import (
	"bytes"
	"errors"
	"io"

	"pkg-order/internal/read/input"
	"pkg-order/internal/util/textfile"
)

// Text returns the text in src, decompressed and decoded. Errors call it name.
func Text(src io.Reader, name string) (io.ReadCloser, error) { return openText(src, name, false) }

// TextLikeApt is like [Text], but decompresses as [OpenLikeApt] does.
func TextLikeApt(src io.Reader, name string) (io.ReadCloser, error) { return openText(src, name, true) }

func openText(src io.Reader, name string, likeApt bool) (io.ReadCloser, error) {
	plain, err := openFile(src, likeApt)
	if err != nil {
		return nil, input.FileError(name, err)
	}
	text, err := decodeText(plain)
	if err != nil {
		plain.Close()
		return nil, &input.SyntaxError{File: name, Line: 1, Err: err}
	}
	return struct {
		io.Reader
		io.Closer
	}{text, plain}, nil
}

// decodeText returns src as UTF-8 or Latin-1 text, or says what it is instead.
func decodeText(src io.Reader) (io.Reader, error) {
	text, head := textfile.Decode(src)
	opening := bytes.TrimSpace(head)
	switch {
	case bytes.HasPrefix(head, []byte("!<arch>\n")):
		return nil, errors.New("this is a .deb file, which can only be read as a new package and by its file name")
	case bytes.HasPrefix(opening, []byte("<")):
		return nil, input.WrongFile("it looks like an HTML page, so the download may have failed")
	case bytes.HasPrefix(opening, []byte("-----BEGIN PGP")):
		return nil, input.WrongFile("it is a signed file, such as InRelease")
	case bytes.IndexByte(head, 0) >= 0:
		return nil, input.WrongFile("it holds binary data")
	}
	return text, nil
}

// IsText reports whether [Text] would give a file's bytes as they are.
func IsText(file io.ReaderAt) bool {
	head := make([]byte, headSize)
	n, _ := file.ReadAt(head, 0)
	text, _ := textfile.Decode(bytes.NewReader(head[:n]))
	decoded, _ := io.ReadAll(text)
	return Detect(head[:n]) == Plain && bytes.Equal(decoded, head[:n])
}
