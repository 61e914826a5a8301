package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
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
	// says replaces the usual message. In it, FLAG stands for the flag, and OTHER for
	// what is excluded or needed.
	says string
}

const (
	requests    = "install upgrade bootstrap fix-broken build-deps"
	planFormats = "format=sh format=fetch format=uris"
)

// rules has every combination that is refused. The first that is broken is told.
var rules = []rule{
	{of: "quiet", excludes: "verbose"},
	{
		of: "commands",
		excludes: requests + " remove keep purge build-order installable what-breaks check-only order-only " +
			"root mirror status installed read-payloads contents format " + operands,
	},

	{of: "lists target-release", needs: "root"},
	{of: "update", needs: "lists"},
	{
		of:   "update",
		only: "root lists format format=* arch status installed quiet verbose log-level",
		says: "FLAG cannot be used with OTHER; fetch the lists first, and plan in a second run",
	},
	{of: "update", needs: "format=fetch"},

	{of: "with-recommends", needs: requests},
	{of: "target-release", needs: requests + " build-order"},
	{
		of: "bootstrap",
		excludes: "status installed extended-states upgrade fix-broken remove keep purge autoremove allow-removals " +
			"reinstall build-order",
	},
	{of: "build-deps", excludes: "build-order autoremove"},

	{of: "order-only", excludes: "check-only installable what-breaks read-payloads contents"},
	{of: "installable what-breaks", excludes: requests + " keep purge autoremove allow-removals contents"},
	{of: "what-breaks", excludes: "read-payloads"},
	{of: "installable", excludes: "remove what-breaks build rebuild-for forecast"},
	{of: "what-breaks", excludes: "build-order " + sources},
	{of: "what-breaks", needs: "installed root status"},

	{of: "build rebuild-for forecast", needs: "build-order"},
	{
		of:    "build-profiles",
		needs: "build-order build-deps " + sources,
		says:  "FLAG needs --build-order, --build-deps, or --installable with source packages",
	},
	{
		of:    "host-arch",
		needs: "build-deps " + sources,
		says:  "FLAG needs --build-deps, or --installable with source packages",
	},
	{
		of:       requests + " mirror remove keep purge allow-removals contents read-payloads files",
		excludes: sources,
		says:     "FLAG is for installing, and cannot be used with OTHER",
	},
	{
		// Release 1.0 took these with --installable, whatever the index held.
		of: "status extended-states reinstall allow-downgrade ignore-hold order-by " +
			"pre-depends conflicts breaks replaces recommends suggests",
		excludes: "build-order",
		says:     "FLAG is for installing, and cannot be used with source packages",
	},
	{of: "autoremove", excludes: "build-order"},
	{of: planFormats, excludes: sources, says: "FLAG is for installing; a build order can be text, json or dot"},
	{
		of:       planFormats + " format=dot",
		excludes: "check-only installable what-breaks",
		says:     "FLAG shows a plan, and a check makes none; use text or json",
	},
}

// isAmong reports whether one of a rule's lists has a word.
func isAmong(list, word string) bool {
	name, _, _ := strings.Cut(word, "=")
	items := strings.Fields(list)
	return slices.Contains(items, word) || slices.Contains(items, name+"=*")
}

func (r rule) check(line commandLine) error {
	flag := line.firstGiven(r.of)
	if flag == "" {
		return nil
	}
	for _, other := range line.given {
		isOutside := r.only != "" && other != flag && !isAmong(r.only, other)
		if isOutside || isAmong(r.excludes, other) {
			return r.failure("FLAG cannot be used with OTHER", flag, other)
		}
	}
	// Released versions take a flag that is switched off for one that is needed.
	if r.needs != "" && !line.mentions(r.needs) {
		return r.failure("FLAG needs OTHER", flag, strings.Fields(r.needs)...)
	}
	return nil
}

func (r rule) failure(usual, flag string, others ...string) error {
	for i, word := range others {
		others[i] = spellWord(word)
	}
	places := strings.NewReplacer("FLAG", spellWord(flag), "OTHER", strings.Join(others, " or "))
	return errors.New(places.Replace(cmp.Or(r.says, usual)))
}

// spellWord writes a word of the rules for the user.
func spellWord(word string) string {
	switch word {
	case operands:
		return "operands"
	case sources:
		return "source packages"
	}
	return "--" + word
}

// validate refuses a command line that does not say one thing.
func (c *config) validate(line commandLine) error {
	for _, r := range rules {
		if err := r.check(line); err != nil {
			return err
		}
	}
	if err := c.validateValues(line); err != nil {
		return err
	}
	switch {
	case c.task == orderPackages:
		return c.validateInput(line)
	case c.task == orderSources && len(c.sources.Operands) == 0:
		return errors.New("name the sources: a Sources index, .dsc files, debian/control files or a directory of them")
	}
	return nil
}

// validateValues refuses the values that name nothing.
func (c *config) validateValues(line commandLine) error {
	isNoMachine := func(arch control.Arch) bool { return arch == control.ArchAll || arch == control.ArchAny }
	files := slices.Concat(c.sources.Operands, c.sources.Status, c.sources.Installed)
	switch {
	case line.mentions("status") && c.sources.Status == nil, line.mentions("installed") && c.sources.Installed == nil:
		return errors.New("--status and --installed need a file; /dev/null is an empty system")
	case c.virtualFile == "-" && slices.Contains(files, "-"):
		return errors.New(`standard input ("-") can be read only once`)
	case isNoMachine(c.options.Arch):
		return errors.New("--arch needs the architecture of a machine, such as amd64")
	case isNoMachine(c.options.Build.HostArch):
		return errors.New("--host-arch needs the architecture of a machine, such as armhf")
	}
	return nil
}

// validateInput refuses a job on packages that lacks what it works on.
func (c *config) validateInput(line commandLine) error {
	hasOperands := len(c.sources.Operands) > 0
	hasRoot := c.sources.Root != ""
	hasRequest := c.options.Request != nil
	namesStatus := len(c.sources.Operands) > 1 || line.mentions("root status installed")
	removes := line.mentions("remove") || c.autoremove
	judgesLists := c.options.Mode == order.Installable && !c.options.WhatBreaks
	switch {
	case c.autoremove && !c.options.Autoremove.All && !line.mentions("remove allow-removals"):
		return errors.New("--autoremove needs --remove or --allow-removals, unless it is the whole job")
	case c.orderOnly && line.mentions("remove") && !namesStatus:
		return errors.New("--order-only reads no status unless one is named, so --remove needs --status")
	case hasOperands, removes && !hasRequest:
		return nil
	case hasRoot && !hasRequest && !judgesLists:
		return errors.New("say what to do on that system: name new packages, or use --install, --upgrade or --remove")
	case !hasRoot && !c.installsFiles():
		return errors.New("name the new packages: an index, .deb files or a directory of them; " +
			"--root=/ takes this machine's lists")
	}
	return nil
}

// installsFiles reports whether the request itself holds new packages.
func (c *config) installsFiles() bool {
	return !c.request.Upgrade && slices.ContainsFunc(c.request.Install, control.IsDebOrDir)
}
