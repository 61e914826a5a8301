package main

import (
	"errors"

	"pkg-order/pkg/report"
)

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
