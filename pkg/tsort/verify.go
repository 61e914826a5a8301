package tsort

import (
	"fmt"

	"pkg-order/internal/model/verify"
)

// verify has the calls checked by code that knows nothing of how they were found.
func (a *attempt) verify() error {
	m := verify.New(a.u, a.c.Present)
	for i, c := range a.calls {
		var err error
		switch c.action {
		case Install:
			err = m.Install(c.packages)
		case Unpack:
			_, err = m.Unpack(c.packages)
		case Configure:
			err = m.Configure(c.packages)
		case Deselect:
			err = m.Deselect(c.packages)
		case Remove:
			err = m.Remove(c.packages)
		}
		if err != nil {
			return fmt.Errorf("in step %d, %w", i+1, err)
		}
	}
	for p := range a.u.Len() {
		if m.Configured(p) != a.c.In(p) || m.Present(p) != a.c.Present(p) {
			return fmt.Errorf("%s does not end in the state that was planned", a.u.Title(p))
		}
	}
	return m.Intact()
}
