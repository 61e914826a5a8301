package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"pkg-order/pkg/control"
)

// Besides the names of flags, a rule may speak of "format=NAME" and of these.
const (
	operands = "OPERANDS"
	sources  = "SOURCES" // the first operand holds source packages
)

// A rule says what cannot go with a flag, or what must. Each list is parted by spaces.
type rule struct {
	of       string // the rule holds for each of these
	excludes string
	only     string // all that is not among these is excluded
	needs    string // one of these
	// says replaces the usual message. Its first %s stands for the flag, and its second
	// for what is excluded.
	says string
}

const (
	requests    = "install upgrade bootstrap fix-broken build-deps"
	planFormats = "format=sh format=fetch format=uris"
)

// rules has every combination that is refused. The first that is broken is told.
var rules = []rule{
	{of: "quiet", excludes: "verbose"},

	{of: "commands", excludes: requests + " remove keep purge autoremove build-order installable what-breaks check-only order-only " +
		"root mirror status installed read-payloads contents format " + operands},

	{of: "lists target-release", needs: "root"},
	{of: "update", needs: "lists"},
	{of: "update", only: "root lists format format=* arch status installed quiet verbose log-level", says: "%s cannot be used with %s; fetch the lists first, and plan in a second run"},
	{of: "update", needs: "format=fetch"},

	{of: "with-recommends", needs: requests},
	{of: "target-release", needs: requests + " build-order"},
	{of: "bootstrap", excludes: "status installed extended-states upgrade fix-broken remove keep purge autoremove allow-removals reinstall build-order"},
	{of: "build-deps", excludes: "build-order autoremove"},

	{of: "order-only", excludes: "check-only installable what-breaks read-payloads contents"},
	{of: "installable what-breaks", excludes: requests + " keep purge autoremove allow-removals read-payloads contents"},
	{of: "installable", excludes: "remove what-breaks build rebuild-for forecast"},
	{of: "what-breaks", excludes: "build-order " + sources},
	{of: "what-breaks", needs: "installed root status"},

	{of: "build rebuild-for forecast", needs: "build-order"},
	{of: "build-profiles", needs: "build-order build-deps " + sources, says: "%s needs --build-order, --build-deps, or --installable with source packages"},
	{of: "host-arch", needs: "build-deps " + sources, says: "%s needs --build-deps, or --installable with source packages"},
	{
		of: requests + " status extended-states mirror remove keep purge allow-removals reinstall allow-downgrade ignore-hold " +
			"order-by contents read-payloads files pre-depends conflicts breaks replaces recommends suggests",
		excludes: sources, says: "%s is for installing, and cannot be used with %s",
	},
	{of: "autoremove", excludes: "build-order"},
	{of: planFormats, excludes: sources, says: "%s is for installing; a build order can be text, json or dot"},
	{of: planFormats + " format=dot", excludes: "check-only installable what-breaks", says: "%s shows a plan, and a check makes none; use text or json"},
}

// given returns what a command line has, in the words of the rules.
func (c *config) given(f *pflag.FlagSet) []string {
	words := []string{"format=" + c.format.String()}
	f.Visit(func(flag *pflag.Flag) { words = append(words, flag.Name) })
	if len(c.sources.Operands) > 0 {
		words = append(words, operands)
	}
	if c.building {
		words = append(words, sources)
	}
	return words
}

func (r rule) check(given []string) error {
	among := func(list string) func(string) bool {
		return func(word string) bool {
			name, _, _ := strings.Cut(word, "=")
			return slices.ContainsFunc(strings.Fields(list), func(item string) bool { return item == word || item == name+"=*" })
		}
	}
	at := slices.IndexFunc(given, among(r.of))
	if at < 0 {
		return nil
	}
	flag := given[at]
	for _, other := range given {
		if among(r.excludes)(other) || r.only != "" && other != flag && !among(r.only)(other) {
			return r.failure("%s cannot be used with %s", flag, other)
		}
	}
	if r.needs != "" && !slices.ContainsFunc(given, among(r.needs)) {
		return r.failure("%s needs %s", flag, strings.Fields(r.needs)...)
	}
	return nil
}

func (r rule) failure(usual, flag string, others ...string) error {
	for i, word := range others {
		others[i] = cmp.Or(map[string]string{operands: "operands", sources: "source packages"}[word], "--"+word)
	}
	message := strings.Replace(cmp.Or(r.says, usual), "%s", "--"+flag, 1)
	return errors.New(strings.Replace(message, "%s", strings.Join(others, " or "), 1))
}

// validate refuses a command line that does not say one thing.
func (c *config) validate(f *pflag.FlagSet) error {
	given := c.given(f)
	for _, r := range rules {
		if err := r.check(given); err != nil {
			return err
		}
	}
	return cmp.Or(c.validateValues(f), c.validateJob(f))
}

// validateValues refuses the values that name nothing.
func (c *config) validateValues(f *pflag.FlagSet) error {
	isNoMachine := func(arch control.Arch) bool { return arch == control.ArchAll || arch == control.ArchAny }
	switch {
	case f.Changed("status") && c.sources.Status == nil || f.Changed("installed") && c.sources.Installed == nil:
		return errors.New("--status and --installed need a file; /dev/null is an empty system")
	case c.virtualFile == "-" && slices.Contains(slices.Concat(c.sources.Operands, c.sources.Status, c.sources.Installed), "-"):
		return errors.New(`standard input ("-") can be read only once`)
	case isNoMachine(c.options.Arch):
		return errors.New("--arch needs the architecture of a machine, such as amd64")
	case isNoMachine(c.options.Build.HostArch):
		return errors.New("--host-arch needs the architecture of a machine, such as armhf")
	}
	return nil
}

// validateJob refuses a job that lacks its input.
func (c *config) validateJob(f *pflag.FlagSet) error {
	switch count, removes := len(c.sources.Operands), f.Changed("remove") || c.autoremove; {
	case c.update || c.commands != "":
	case c.building && count == 0:
		return errors.New("name the sources: a Sources index, .dsc files, debian/control files or a directory of them")
	case c.autoremove && !c.options.Autoremove.All && !f.Changed("remove") && !f.Changed("allow-removals"):
		return errors.New("--autoremove needs --remove or --allow-removals, unless it is the whole job")
	case c.orderOnly && f.Changed("remove") && count < 2 && c.sources.Root == "" && c.sources.Status == nil && c.sources.Installed == nil:
		return errors.New("--order-only reads no status unless one is named, so --remove needs --status")
	case c.sources.Root != "" && count == 0 && c.options.Request == nil && (!c.installable || c.options.WhatBreaks) && !removes:
		return errors.New("say what to do on that system: name new packages, or use --install, --upgrade or --remove")
	case c.sources.Root == "" && count == 0 && !c.installsFiles() && (!removes || c.options.Request != nil):
		return errors.New("name the new packages: an index, .deb files or a directory of them; --root=/ takes this machine's lists")
	}
	return nil
}

// installsFiles reports whether the request itself holds new packages.
func (c *config) installsFiles() bool {
	return !c.request.Upgrade && slices.ContainsFunc(c.request.Install, control.IsDebOrDir)
}
