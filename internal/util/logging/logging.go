// Package logging makes the logger of every library option optional.
package logging

import (
	"io"

	"github.com/sirupsen/logrus"
)

// OrSilent returns logger, or one that prints nothing if logger is nil.
func OrSilent(logger logrus.FieldLogger) logrus.FieldLogger {
	if logger != nil {
		return logger
	}
	return &logrus.Logger{Out: io.Discard, Level: logrus.PanicLevel}
}
