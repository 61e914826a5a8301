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
	"pkg-order/pkg/job"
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

var exitStatuses = map[order.Outcome]exitStatus{
	order.OK:      exitOK,
	order.Stopped: exitStopped,
	order.Partial: exitPartial,
}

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
		printFailingScript(s.out, formatIn(args), err)
		return exitTrouble
	}
	config.printIdleFlags(s)
	status, err := config.run(s)
	// A reader that has seen enough is no fault.
	if err != nil && !errors.Is(err, syscall.EPIPE) {
		complain(s.err, err)
		printFailingScript(s.out, config.format, err)
		return exitTrouble
	}
	return status
}

// printFailingScript prints, if a script was asked for, that of a run which has stopped.
// An empty one would pass for a success wherever it is piped or carried.
func printFailingScript(w io.Writer, format report.Format, cause error) {
	if format != report.Shell && format != report.Fetch {
		return
	}
	stopped := &order.Result{
		Outcome:  order.Stopped,
		Findings: []job.Finding{{Policy: job.Stop, Message: cause.Error()}},
	}
	_ = report.Write(w, stopped, format) // the run has failed already
}

func complain(w io.Writer, err error) {
	for line := range strings.SplitSeq(err.Error(), "\n") {
		fmt.Fprintln(w, "pkg-order: "+prose.Printable(line))
	}
}

// run does the task. The status counts unless there is an error.
func (c *config) run(s streams) (exitStatus, error) {
	var err error
	switch c.task {
	case showHelp:
		_, err = io.WriteString(s.out, help)
	case showAllHelp:
		_, err = io.WriteString(s.out, usage)
	case showVersion:
		_, err = fmt.Fprintln(s.out, "pkg-order", buildVersion())
	case updateLists:
		err = c.printUpdate(s)
	case runCommands:
		err = withFile(c.commands, s.in, func(src io.Reader, name string) error {
			return commands.Run(s.out, src, name)
		})
	case orderPackages, orderSources:
		result, err := c.order(s)
		if err != nil {
			return exitTrouble, err
		}
		return exitStatuses[result.Outcome], c.print(result, s)
	}
	return exitOK, err
}

func (c *config) order(s streams) (*order.Result, error) {
	prepareHeap(c.sources)
	sources, options := c.sources, c.options
	logger := newLogger(s.err, c.logLevel)
	if c.showsProgress(s) {
		progress := startProgress(s.err)
		defer progress.stop()
		logger = progress.logger(c.logLevel)
		sources.Reader.Progress = progress.countDebs("reading")
		options.Files.Progress = progress.countDebs("working")
	}
	options.Logger = logger
	sources.Reader.Logger = logger
	sources.Stdin = s.in
	if c.virtualFile != "" {
		err := withFile(c.virtualFile, s.in, func(src io.Reader, name string) (err error) {
			options.Virtual, err = virtual.ReadNames(src, name)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	if c.task == orderSources {
		return sources.Build(context.Background(), options)
	}
	return sources.Run(context.Background(), options)
}

// showsProgress reports whether somebody watches, and is not typing the input.
func (c *config) showsProgress(s streams) bool {
	isTyped := isTerminal(s.in) && slices.Contains(c.sources.Operands, "-")
	return isTerminal(s.err) && !c.quiet && !isTyped
}

func (c *config) printUpdate(s streams) error {
	sources := c.sources
	sources.Reader.Logger = newLogger(s.err, c.logLevel)
	sources.Stdin = s.in
	suites, err := sources.Suites(c.options)
	if err != nil {
		return err
	}
	if len(suites) == 0 {
		return errors.New("that system has no source from which lists can be fetched")
	}
	return report.WriteUpdate(s.out, suites, sources.Lists)
}

// print writes the plan first, so that on a terminal the messages stay in sight.
func (c *config) print(result *order.Result, s streams) error {
	if err := report.Write(s.out, result, c.format); err != nil {
		return err
	}
	findings := s.err
	isCheck := result.Mode == order.CheckOnly || result.Mode == order.Installable
	if isCheck && c.format != report.JSON {
		findings = s.out // they are the answer
	}
	if err := report.WriteFindings(findings, result, c.style(findings)); err != nil {
		return err
	}
	if err := report.WriteNotes(s.err, result, c.style(s.err)); err != nil || c.quiet {
		return err
	}
	_, err := fmt.Fprintln(s.err, "pkg-order:", report.Summary(result))
	return err
}

func (c *config) style(w io.Writer) report.Style {
	detail := report.Detail(min(c.verbosity, int(report.Verbose)))
	if c.quiet {
		detail = report.Quiet
	}
	return report.Style{Detail: detail, Color: wantsColour(w)}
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
