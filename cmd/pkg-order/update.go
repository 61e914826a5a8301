package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"pkg-order/pkg/report"
)

// validateUpdate refuses all that belongs to a plan, since --update makes none.
func (c *config) validateUpdate(f *pflag.FlagSet) (err error) {
	f.Visit(func(flag *pflag.Flag) {
		if !slices.Contains(strings.Fields("update root lists format arch status installed quiet verbose log-level"), flag.Name) {
			err = fmt.Errorf("--update cannot be used with --%s; fetch the lists first, and plan in a second run", flag.Name)
		}
	})
	switch {
	case err != nil:
		return err
	case len(c.sources.Operands) > 0:
		return errors.New("--update takes no operands")
	case c.format != report.Fetch:
		return errors.New("--update prints a script that fetches the lists, so it needs --format=fetch")
	}
	return nil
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
