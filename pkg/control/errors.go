package control

import (
	"errors"
	"fmt"
	"io/fs"

	"pkg-order/internal/util/prose"
)

const maxErrors = 20 // reported at a time

// ErrNoStatus is the cause of a [SyntaxError] for a stanza of a status file
// that has no Status field.
var ErrNoStatus = errors.New("no Status field, so this is not a status file")

var errNoPackage = errors.New("the stanza has no Package field")

// A SyntaxError says where input could not be understood, and why. A read
// returns several at a time, joined by [errors.Join].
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

// fileError words a failure to open or read a file as "file: cause".
func fileError(file string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		file, err = pathErr.Path, pathErr.Err
	}
	return fmt.Errorf("%s: %w", prose.Printable(file), err)
}

// damaged words a failure in the middle of a file.
func damaged(err error) error {
	if _, limit := errors.AsType[limitError](err); limit {
		return err
	}
	return fmt.Errorf("the file is cut off or damaged: %w", err)
}

// joinErrors joins the first maxErrors of errs that are not nil.
func joinErrors(errs []error) error {
	var first []error
	for _, err := range errs {
		if err == nil {
			continue
		}
		if len(first) == maxErrors {
			first = append(first, fmt.Errorf("more errors follow; mend these %d first", maxErrors))
			break
		}
		first = append(first, err)
	}
	return errors.Join(first...)
}
