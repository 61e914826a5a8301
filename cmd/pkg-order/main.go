// Command pkg-order checks new Debian packages against the installed ones, and
// prints an order in which dpkg can install them. It changes nothing.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"syscall"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/commands"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
	"pkg-order/pkg/virtual"
)

type exitStatus int

const (
	exitOK exitStatus = iota
	exitStopped
	exitTrouble // wrong usage, unreadable input or a failed write
	exitPartial
)

type streams struct {
	in       io.Reader
	out, err io.Writer
}

func main() {
	setUpProcess()
	os.Exit(int(run(os.Args[1:], streams{os.Stdin, os.Stdout, os.Stderr})))
}

func run(args []string, s streams) exitStatus {
	config, err := parseArguments(args)
	if err != nil {
		complain(s.err, err)
		fmt.Fprintln(s.err, "Try 'pkg-order --help'.")
		return exitTrouble
	}
	status, err := config.run(s)
	// A reader that has seen enough is no fault.
	if err != nil && !errors.Is(err, syscall.EPIPE) {
		complain(s.err, err)
		return exitTrouble
	}
	return status
}

func complain(w io.Writer, err error) {
	for line := range strings.SplitSeq(err.Error(), "\n") {
		fmt.Fprintln(w, "pkg-order: "+prose.Printable(line))
	}
}

func (c *config) run(s streams) (exitStatus, error) {
	switch {
	case c.helpAll:
		_, err := io.WriteString(s.out, usage)
		return exitOK, err
	case c.help:
		_, err := io.WriteString(s.out, help)
		return exitOK, err
	case c.version:
		_, err := fmt.Fprintln(s.out, "pkg-order", buildVersion())
		return exitOK, err
	case c.update:
		return exitOK, c.printUpdate(s)
	case c.commands != "":
		return exitOK, withFile(c.commands, s.in, func(src io.Reader, name string) error { return commands.Run(s.out, src, name) })
	}
	result, err := c.order(s)
	if err != nil {
		return exitTrouble, err
	}
	status := map[order.Outcome]exitStatus{order.OK: exitOK, order.Partial: exitPartial, order.Stopped: exitStopped}[result.Outcome]
	return status, c.print(result, s)
}

func (c *config) order(s streams) (result *order.Result, err error) {
	prepareHeap(c.sources)
	logger := newLogger(s.err, c.logLevel)
	// Somebody who types the input is not to be disturbed.
	if isTyped := isTerminal(s.in) && slices.Contains(c.sources.Operands, "-"); isTerminal(s.err) && c.detail() > report.Quiet && !isTyped {
		progress := startProgress(s.err)
		defer progress.stop()
		logger = progress.logger(c.logLevel)
		c.sources.Reader.Progress, c.options.Files.Progress = progress.countDebs("reading"), progress.countDebs("working")
	}
	c.options.Logger, c.sources.Reader.Logger, c.sources.Stdin = logger, logger, s.in
	if c.virtualFile != "" {
		err = withFile(c.virtualFile, s.in, func(src io.Reader, name string) (err error) {
			c.options.Virtual, err = virtual.ReadNames(src, name)
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	if c.building {
		return c.orderBuilds()
	}
	return c.sources.Run(context.Background(), c.options)
}

func (c *config) orderBuilds() (*order.Result, error) {
	sources, binaries, err := c.sources.LoadBuild(&c.options)
	if err != nil {
		return nil, err
	}
	c.options.Logger.Infof("read %d sources and %d binaries", len(sources), binaries.Len())
	return order.Build(context.Background(), sources, binaries, c.options)
}

func (c *config) printUpdate(s streams) error {
	c.sources.Reader.Logger, c.sources.Stdin = newLogger(s.err, c.logLevel), s.in
	suites, err := c.sources.Suites(c.options)
	if err != nil {
		return err
	}
	if len(suites) == 0 {
		return errors.New("that system has no source from which lists can be fetched")
	}
	return report.WriteUpdate(s.out, suites, c.sources.Lists)
}

// print writes the plan first, so that on a terminal the messages stay in sight.
func (c *config) print(result *order.Result, s streams) error {
	if err := report.Write(s.out, result, c.format); err != nil {
		return err
	}
	style := func(w io.Writer) report.Style { return report.Style{Detail: c.detail(), Color: wantsColour(w)} }
	findings := s.err
	if (result.Mode == order.CheckOnly || result.Mode == order.Installable) && c.format != report.JSON {
		findings = s.out
	}
	err := report.WriteFindings(findings, result, style(findings))
	if err == nil {
		err = report.WriteNotes(s.err, result, style(s.err))
	}
	if err == nil && c.detail() > report.Quiet {
		_, err = fmt.Fprintln(s.err, "pkg-order:", report.Summary(result))
	}
	return err
}

// withFile opens a file, or takes standard input for "-".
func withFile(path string, stdin io.Reader, use func(src io.Reader, name string) error) error {
	if path == "-" {
		return use(stdin, "standard input")
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return use(file, path)
}
