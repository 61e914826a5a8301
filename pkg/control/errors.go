package control

import (
	"errors"
	"fmt"

	"pkg-order/internal/read/input"
)

const maxErrors = 20 // reported at a time

// ErrNoStatus is the cause of a [SyntaxError] for a stanza of a status file
// that has no Status field.
var ErrNoStatus = errors.New("no Status field, so this is not a status file")

var errNoPackage = errors.New("the stanza has no Package field")

// A SyntaxError says where input could not be understood, and why. A read returns
// several at a time, joined by [errors.Join]. Its pointer is an error that unwraps
// to Err, and its fields are:
//
//	File string
//	Line int // from 1; 0 if the fault is in no one line
//	Err  error
type SyntaxError = input.SyntaxError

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
