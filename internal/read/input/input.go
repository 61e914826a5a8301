// Package input has what all readers of files share: their errors, and bounds on
// what they take in.
package input

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"pkg-order/internal/util/prose"
)

// ErrNotRegular is for a pipe or a device where only a file will do.
var ErrNotRegular = errors.New("it is not a regular file")

// A SyntaxError says where input could not be understood, and why.
type SyntaxError struct {
	File string
	Line int // from 1; 0 if the fault is in no one line
	Err  error
}

func (e *SyntaxError) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", prose.Printable(e.File), e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", prose.Printable(e.File), e.Line, e.Err)
}

func (e *SyntaxError) Unwrap() error { return e.Err }

// FileError words a failure to open or read a file as "file: cause".
func FileError(file string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		file = pathErr.Path
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", prose.Printable(file), err)
}

// Damaged words a failure in the middle of a file.
func Damaged(err error) error {
	_, isLimit := errors.AsType[Limit](err)
	if isLimit || errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return fmt.Errorf("the file is cut off or damaged: %w", err)
}

// A Limit error says that the input is larger than this program takes.
type Limit string

func (e Limit) Error() string { return string(e) }

// PastLimit returns the Limit for too many of something.
func PastLimit(limit int, unit string) error {
	return Limit(fmt.Sprintf("there are more than the limit of %d %s", limit, unit))
}

// An Unsupported error says that the input is compressed in a way that other tools
// can undo. It counts as [errors.ErrUnsupported].
type Unsupported string

func (e Unsupported) Error() string { return string(e) }
func (e Unsupported) Unwrap() error { return errors.ErrUnsupported }

// A WrongFile error says that the input is another kind of file than the one
// asked for. Nothing after it is worth reporting.
type WrongFile string

func (w WrongFile) Error() string { return "this is the wrong kind of file: " + string(w) }

// A Bounded reader fails with Err once it has given more than it has Left.
type Bounded struct {
	Src  io.Reader
	Left int64
	Err  error
}

func (b *Bounded) Read(buf []byte) (int, error) {
	n, err := b.Src.Read(buf)
	b.Left -= int64(n)
	if b.Left < 0 {
		return 0, b.Err
	}
	return n, err
}

// ReadString reads exactly size bytes.
func ReadString(src io.Reader, size int64) (string, error) {
	var text strings.Builder
	text.Grow(int(size))
	_, err := io.CopyN(&text, src, size)
	if err == io.EOF {
		err = io.ErrUnexpectedEOF
	}
	return text.String(), err
}
