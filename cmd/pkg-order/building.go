package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

// validateBuilding refuses what has no meaning for source packages, or only for them.
func (c *config) validateBuilding(f *pflag.FlagSet) error {
	forInstalling := strings.Fields(`status extended-states mirror install upgrade fix-broken remove keep allow-removals
		reinstall allow-downgrade ignore-hold order-by contents read-payloads
		files pre-depends conflicts breaks replaces recommends suggests`)
	switch at := slices.IndexFunc(forInstalling, f.Changed); {
	case c.options.Build.HostArch == control.ArchAll || c.options.Build.HostArch == control.ArchAny:
		return errors.New("--host-arch needs the architecture of a machine, such as armhf")
	case f.Changed("build-deps"):
	case !c.building && f.Changed("build-profiles"):
		return errors.New("--build-profiles needs --build-order, --build-deps, or --installable with source packages")
	case !c.building && f.Changed("host-arch"):
		return errors.New("--host-arch needs --build-deps, or --installable with source packages")
	case c.building && c.options.WhatBreaks:
		return errors.New("--what-breaks judges binary packages, and the first operand holds sources")
	case !c.building:
	case at >= 0:
		return fmt.Errorf("--%s is for installing, and cannot be used with source packages", forInstalling[at])
	case len(c.sources.Operands) == 0:
		return errors.New("name the sources: a Sources index, .dsc files, debian/control files or a directory of them")
	case c.format == report.Shell || c.format == report.URIs || c.format == report.Fetch:
		return fmt.Errorf("--format=%s is for installing; a build order can be text, json or dot", c.format)
	}
	return nil
}

// notEmpty makes the handler of a list flag refuse an unset shell variable, which
// would otherwise ask for everything.
func notEmpty(list *[]string, handler func(*[]string) func(string) error) func(string) error {
	return func(text string) error {
		if err := handler(list)(text); err != nil || len(*list) > 0 {
			return err
		}
		return errors.New("it is empty")
	}
}

// profileList takes the spaces of DEB_BUILD_PROFILES for commas.
func profileList(text string) string {
	if strings.HasPrefix(text, "@") {
		return text
	}
	return strings.Join(strings.Fields(text), ",")
}

func (c *config) orderBuilds() (*order.Result, error) {
	sources, binaries, err := c.sources.LoadBuild(&c.options)
	if err != nil {
		return nil, err
	}
	c.options.Logger.Infof("read %d sources and %d binaries", len(sources), binaries.Len())
	return order.Build(context.Background(), sources, binaries, c.options)
}
