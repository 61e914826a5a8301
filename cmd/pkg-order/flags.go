package main

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/pflag"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

//go:embed usage.txt
var usage string

// help has the common jobs, on one screen.
//
//go:embed help.txt
var help string

// flags declares every flag. usage.txt describes them.
func (c *config) flags() *pflag.FlagSet {
	f := pflag.NewFlagSet("pkg-order", pflag.ContinueOnError)
	f.SetOutput(io.Discard)
	o := &c.options

	f.Func("root", "", nonEmpty(&c.sources.Root))
	f.Func("lists", "", nonEmpty(&c.sources.Lists))
	f.BoolVar(&c.update, "update", false, "")
	f.FuncP("target-release", "t", "", nonEmpty(&c.sources.TargetRelease))
	f.Func("mirror", "", nonEmpty(&c.sources.Mirror))
	f.Func("status", "", appendTo(&c.sources.Status))
	f.Func("installed", "", appendTo(&c.sources.Installed))
	f.StringVar(&c.sources.ExtendedStates, "extended-states", "", "")
	f.StringVar(&c.virtualFile, "virtual-packages", "", "")
	f.StringVar((*string)(&o.Arch), "arch", "", "")
	f.BoolVar(&c.dpkgVersions, "dpkg-versions", false, "")

	for _, pass := range check.Passes() {
		f.Func(pass.String(), "", func(text string) error {
			var policy check.Policy
			err := policy.UnmarshalText([]byte(text))
			o.Policies[pass] = policy
			return err
		})
	}
	f.BoolVar(&o.Files.ReadPayloads, "read-payloads", false, "")
	f.Func("contents", "", appendTo(&o.Files.Contents))
	f.BoolVarP(&c.checkOnly, "check-only", "c", false, "")
	f.BoolVar(&c.orderOnly, "order-only", false, "")
	f.BoolVar(&c.installable, "installable", false, "")
	f.BoolVar(&c.buildOrder, "build-order", false, "")
	f.Func("build-profiles", "", func(text string) error { return appendTo(&o.BuildProfiles)(profileList(text)) })
	f.BoolVar(&o.WhatBreaks, "what-breaks", false, "")
	f.Func("build", "", nonEmptyList(&o.Build.Sources, appendTo))
	f.Func("rebuild-for", "", nonEmptyList(&o.Build.RebuildFor, appendNames))
	f.Func("forecast", "", nonEmptyList(&c.sources.Forecast, appendTo))
	f.Func("build-deps", "", nonEmptyList(&c.sources.BuildDeps, appendTo))
	f.Func("host-arch", "", nonEmpty((*string)(&o.Build.HostArch)))
	f.StringVar(&c.commands, "commands", "", "")
	f.Func("order-by", "", c.addOrderBy)

	f.Func("exclude", "", appendNames(&o.Exclude))
	f.Func("remove", "", appendNames(&o.Remove))
	f.Func("keep", "", appendNames(&o.Keep))
	f.Func("install", "", appendNames(&c.request.Install))
	f.BoolVar(&c.request.Upgrade, "upgrade", false, "")
	f.BoolVar(&c.bootstrap, "bootstrap", false, "")
	f.BoolVar(&c.request.FixBroken, "fix-broken", false, "")
	f.BoolVar(&c.request.WithRecommends, "with-recommends", false, "")
	f.BoolVar(&o.AllowRemovals, "allow-removals", false, "")
	f.BoolVar(&c.autoremove, "autoremove", false, "")
	f.BoolVar(&o.Purge, "purge", false, "")
	f.BoolVar(&o.Reinstall, "reinstall", false, "")
	f.BoolVar(&o.AllowDowngrade, "allow-downgrade", false, "")
	f.BoolVar(&o.IgnoreHold, "ignore-hold", false, "")

	f.FuncP("format", "f", "", func(text string) error { return c.format.UnmarshalText([]byte(text)) })
	f.BoolVarP(&c.quiet, "quiet", "q", false, "")
	f.CountVarP(&c.verbosity, "verbose", "v", "")
	f.Func("log-level", "", func(text string) error {
		if c.logLevel.UnmarshalText([]byte(text)) != nil {
			return errors.New("use error, warning, info or debug")
		}
		return nil
	})
	f.BoolVar(&c.version, "version", false, "")
	f.BoolVarP(&c.help, "help", "h", false, "")
	f.BoolVar(&c.helpAll, "help-all", false, "")
	return f
}

// spell writes an option of the library as its flag.
func spell(option job.Option, values ...string) string {
	switch {
	case option == job.VerboseOption:
		return "-v"
	case len(values) == 0:
		return "--" + string(option)
	}
	return "--" + string(option) + "=" + strings.Join(values, ",")
}

func (c *config) addOrderBy(text string) error {
	var names []string
	if err := appendTo(&names)(text); err != nil {
		return err
	}
	for _, name := range names {
		var kind control.Kind
		if kind.UnmarshalText([]byte(name)) != nil || !kind.IsDependency() {
			excerpt := prose.Excerpt([]byte(name))
			return fmt.Errorf("%s is not one of pre-depends, depends, recommends, suggests", excerpt)
		}
		c.options.OrderBy = append(c.options.OrderBy, kind)
	}
	return nil
}

// nonEmpty returns the handler of a flag for which an unset shell variable must
// not pass for the default.
func nonEmpty(value *string) func(string) error {
	return func(text string) error {
		if text == "" {
			return errors.New("it is empty")
		}
		*value = text
		return nil
	}
}
