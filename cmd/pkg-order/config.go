package main

import (
	"slices"

	"github.com/sirupsen/logrus"
	"github.com/spf13/pflag"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

// A task is what the command is called for.
type task uint8

const (
	orderPackages task = iota // or only check or judge them
	orderSources              // likewise
	updateLists
	runCommands
	showHelp
	showAllHelp
	showVersion
)

// config is what the command line says.
type config struct {
	task     task
	sources  order.Sources
	options  order.Options
	format   report.Format
	logLevel logrus.Level
	notes    []string // on flags that have no effect

	// These are flags as they were given.
	request                           job.Request
	commands, virtualFile             string
	checkOnly, orderOnly, installable bool
	buildOrder, bootstrap, update     bool
	autoremove, dpkgVersions          bool
	help, helpAll, version, quiet     bool
	verbosity                         int
}

func newConfig() *config {
	return &config{
		sources: order.Sources{Reader: control.Reader{Lean: true}, Spell: spell},
		options: order.Options{Policies: make(job.Policies), Spell: spell},
	}
}

func parseArguments(args []string) (*config, error) {
	c := newConfig()
	flags := c.flags()
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	c.sources.Operands = flags.Args()
	c.options.Mode = c.mode()
	c.task = c.findTask()
	if c.task >= showHelp {
		return c, nil
	}
	line := c.commandLine(flags)
	c.completeOptions(line)
	c.notes = c.idleFlags(line)
	return c, c.validate(line)
}

// formatIn returns the format that a faulty command line asks for.
func formatIn(args []string) report.Format {
	c := newConfig()
	flags := c.flags()
	flags.ParseErrorsAllowlist.UnknownFlags = true
	_ = flags.ParseAll(args, func(flag *pflag.Flag, value string) error { // its fault has been told
		if flag.Name == "format" {
			_ = flag.Value.Set(value)
		}
		return nil
	})
	return c.format
}

func (c *config) mode() order.Mode {
	switch {
	case c.installable || c.options.WhatBreaks:
		return order.Installable
	case c.checkOnly:
		return order.CheckOnly
	case c.orderOnly:
		return order.OrderOnly
	}
	return order.CheckAndOrder
}

func (c *config) findTask() task {
	switch {
	case c.helpAll:
		return showAllHelp
	case c.help:
		return showHelp
	case c.version:
		return showVersion
	case c.update:
		return updateLists
	case c.commands != "":
		return runCommands
	case c.buildOrder, c.options.Mode == order.Installable && c.sources.NamesSources():
		return orderSources
	}
	return orderPackages
}

// completeOptions sets what no single flag does.
func (c *config) completeOptions(line commandLine) {
	if c.bootstrap {
		c.request.Bootstrap = &job.Bootstrap{}
	}
	if line.firstGiven(requests) != "" {
		c.options.Request = &c.request
	}
	if c.autoremove {
		isWholeJob := line.firstGiven(requests+" remove "+operands) == ""
		c.options.Autoremove = &job.Implicit{All: isWholeJob}
	}
	if c.dpkgVersions {
		c.options.Versions = &control.DpkgComparer{}
	}
	switch {
	case line.mentions("log-level"):
	case c.quiet:
		c.logLevel = logrus.ErrorLevel
	default:
		c.logLevel = min(logrus.WarnLevel+logrus.Level(c.verbosity), logrus.DebugLevel)
	}
}

// A commandLine is what the user has written, in the words of the rules.
type commandLine struct {
	given []string
	off   []string // switches that are set to false, which is as if they were not given
}

func (c *config) commandLine(flags *pflag.FlagSet) commandLine {
	line := commandLine{given: []string{"format=" + c.format.String()}}
	flags.Visit(func(flag *pflag.Flag) {
		if isSwitchedOff(flag) {
			line.off = append(line.off, flag.Name)
		} else {
			line.given = append(line.given, flag.Name)
		}
	})
	if len(c.sources.Operands) > 0 {
		line.given = append(line.given, operands)
	}
	if c.task == orderSources {
		line.given = append(line.given, sources)
	}
	return line
}

func isSwitchedOff(flag *pflag.Flag) bool {
	isSwitch := flag.NoOptDefVal != ""
	choosesTask := flag.Name == "commands" // an empty one never has
	return (isSwitch || choosesTask) && flag.Value.String() == flag.DefValue
}

// firstGiven returns the first word that is given and in a list, or "".
func (line commandLine) firstGiven(list string) string {
	for _, word := range line.given {
		if isAmong(list, word) {
			return word
		}
	}
	return ""
}

// mentions reports whether a word of a list is there, even if it is switched off.
func (line commandLine) mentions(list string) bool {
	isInList := func(word string) bool { return isAmong(list, word) }
	return slices.ContainsFunc(line.given, isInList) || slices.ContainsFunc(line.off, isInList)
}
