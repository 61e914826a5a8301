package main

import (
	"context"
	"errors"
	"strings"

	"pkg-order/pkg/order"
)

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
