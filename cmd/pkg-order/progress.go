package main

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/sirupsen/logrus"
)

// A progress keeps one line on a terminal that says what is being done, and for how
// long. What is written through it appears above that line.
type progress struct {
	mutex    sync.Mutex
	terminal io.Writer
	doing    string
	shown    int // the width of the line, or 0

	stopping chan struct{}
	ticker   sync.WaitGroup
}

// startProgress shows nothing until the work has taken a while.
func startProgress(terminal io.Writer) *progress {
	const patience, interval = time.Second, 200 * time.Millisecond
	p := &progress{terminal: terminal, doing: "reading", stopping: make(chan struct{})}
	start := time.Now()
	p.ticker.Go(func() {
		for wait := patience; ; wait = interval {
			select {
			case <-p.stopping:
				return
			case <-time.After(wait):
				p.show(time.Since(start))
			}
		}
	})
	return p
}

func (p *progress) show(elapsed time.Duration) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	line := fmt.Sprintf("%-*s", p.shown, fmt.Sprintf("%s (%d s)", p.doing, elapsed/time.Second))
	fmt.Fprint(p.terminal, "\r"+line)
	p.shown = len(line)
}

// Write takes the line away first.
func (p *progress) Write(text []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.shown > 0 {
		fmt.Fprint(p.terminal, "\r"+strings.Repeat(" ", p.shown)+"\r")
		p.shown = 0
	}
	return p.terminal.Write(text)
}

// stop leaves no trace.
func (p *progress) stop() {
	close(p.stopping)
	p.ticker.Wait()
	_, _ = p.Write(nil) // the next message reports a terminal that is gone
}

func (p *progress) set(doing string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.doing = doing
}

// countDebs returns a counter of .deb files, after which the work goes on as next.
func (p *progress) countDebs(next string) func(done, total int) {
	return func(done, total int) {
		if done == total {
			p.set(next)
		} else {
			p.set(fmt.Sprintf("reading .deb files: %d of %d", done, total))
		}
	}
}

// logger returns one that writes above the line. When the library has finished reading,
// it logs that at the level Info. The line shows that message, whatever the level is.
func (p *progress) logger(level logrus.Level) *logrus.Logger {
	return &logrus.Logger{Out: p, Level: max(level, logrus.InfoLevel), Formatter: progressFormatter{p, level}}
}

type progressFormatter struct {
	progress *progress
	least    logrus.Level
}

func (f progressFormatter) Format(entry *logrus.Entry) ([]byte, error) {
	if entry.Level == logrus.InfoLevel {
		f.progress.set(entry.Message + "; working")
	}
	if entry.Level > f.least {
		return nil, nil
	}
	return plainFormatter{}.Format(entry)
}
