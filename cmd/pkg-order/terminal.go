package main

import (
	"fmt"
	"io"
	"os"

	"github.com/sirupsen/logrus"
	"golang.org/x/term"

	"pkg-order/internal/util/prose"
)

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func wantsColour(w io.Writer) bool {
	return isTerminal(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}

func newLogger(w io.Writer, level logrus.Level) *logrus.Logger {
	return &logrus.Logger{Out: w, Level: level, Formatter: plainFormatter{}}
}

// plainFormatter writes "level: message", like the findings.
type plainFormatter struct{}

func (plainFormatter) Format(entry *logrus.Entry) ([]byte, error) {
	return fmt.Appendf(nil, "%s: %s\n", entry.Level, prose.Printable(entry.Message)), nil
}
