package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/sirupsen/logrus"
	"golang.org/x/term"

	"pkg-order/internal/util/prose"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func wantsColour(w io.Writer) bool {
	return isTerminal(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}

// newProgress returns a counter of .deb files that shows only once reading has
// taken a while, and clears itself at the end.
func newProgress(w io.Writer) func(done, total int) {
	const patience, interval = 500 * time.Millisecond, 100 * time.Millisecond
	next, shown := time.Now().Add(patience), 0
	return func(done, total int) {
		switch {
		case done == total && shown > 0:
			fmt.Fprintf(w, "\r%*s\r", shown, "")
		case done < total && time.Now().After(next):
			next = time.Now().Add(interval)
			shown, _ = fmt.Fprintf(w, "\rreading .deb files: %d of %d", done, total)
		}
	}
}

func newLogger(w io.Writer, level logrus.Level) *logrus.Logger {
	return &logrus.Logger{Out: w, Level: level, Formatter: plainFormatter{}}
}

// plainFormatter writes "level: message", like the findings.
type plainFormatter struct{}

func (plainFormatter) Format(entry *logrus.Entry) ([]byte, error) {
	return fmt.Appendf(nil, "%s: %s\n", entry.Level, prose.Printable(entry.Message)), nil
}
