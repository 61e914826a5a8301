package main

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sirupsen/logrus"
)

// screen returns the lines that a terminal shows after some output.
func screen(output string) string {
	var lines []string
	for line := range strings.SplitSeq(output, "\n") {
		shown := ""
		for part := range strings.SplitSeq(line, "\r") {
			shown = part + shown[min(len(part), len(shown)):]
		}
		lines = append(lines, strings.TrimRight(shown, " "))
	}
	return strings.Join(lines, "\n")
}

func TestProgressShowsOnlyWhileLongWorkLasts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var terminal strings.Builder
		p := startProgress(&terminal)
		logger := p.logger(logrus.WarnLevel)
		after := func(wait time.Duration, want string) {
			t.Helper()
			time.Sleep(wait)
			p.mutex.Lock()
			defer p.mutex.Unlock()
			if got := screen(terminal.String()); got != want {
				t.Errorf("the terminal shows %q, want %q", got, want)
			}
		}
		after(900*time.Millisecond, "")
		p.countDebs("reading")(3, 1000)
		after(time.Second, "reading .deb files: 3 of 1000 (1 s)")
		logger.Warn("odd")
		logger.Info("read 2")
		after(time.Second, "warning: odd\nread 2; working (2 s)")
		p.stop()
		after(time.Second, "warning: odd\n")
	})
}
