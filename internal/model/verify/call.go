package verify

import (
	"errors"
	"fmt"
	"slices"

	"pkg-order/internal/model/dpkg"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/fork"
)

// mostWays is in how many ways the unpacking of one file may go.
const mostWays = 10_000

// A call is one run of dpkg that unpacks files.
type call struct {
	*Machine
	traits       dpkg.Traits
	dropped      map[string]bool // by name
	deconfigured []id            // for sure or perhaps
	// perhapsQueued holds those of them of which it is not known whether "dpkg --install"
	// would configure them, while they may need it.
	perhapsQueued []id

	ways fork.Ways // of the file in hand

	loop     []id // the vital packages that are going back to back
	stranded []id // those of them that cannot run until more is unpacked
}

// Unpack is "dpkg --auto-deconfigure --unpack". It returns the packages that
// dpkg may have deconfigured on the way.
func (m *Machine) Unpack(packages []id) (deconfigured []id, err error) {
	c, err := m.unpack(packages)
	if err != nil {
		return nil, err
	}
	for _, p := range c.deconfigured {
		if m.inDoubt(p) && m.atEnd(p) {
			return nil, fmt.Errorf("it is uncertain whether dpkg deconfigures %s, which is to stay", m.u.Label(p))
		}
	}
	return c.deconfigured, nil
}

// Install is "dpkg --auto-deconfigure --install". It unpacks, and then configures what it
// has unpacked or deconfigured, unless another version has taken its place.
func (m *Machine) Install(packages []id) (deconfigured []id, err error) {
	c, err := m.unpack(packages)
	if err != nil {
		return nil, err
	}
	for _, p := range c.perhapsQueued {
		if !m.isOverwritten(p) {
			return nil, fmt.Errorf("it is uncertain whether dpkg goes on to configure %s", m.u.Label(p))
		}
	}
	queue := slices.DeleteFunc(slices.Concat(packages, c.deconfigured), m.isOverwritten)
	slices.Sort(queue)
	return c.deconfigured, m.configure(slices.Compact(queue))
}

func (m *Machine) isOverwritten(p id) bool {
	if m.Present(p) {
		return false
	}
	for other := range m.u.Namesakes(p) {
		if m.Present(other) && !m.u.Siblings(p, other) {
			return true
		}
	}
	return false
}

func (m *Machine) unpack(packages []id) (*call, error) {
	c := &call{Machine: m, traits: m.traitsOnDisk(), dropped: make(map[string]bool)}
	for _, p := range packages {
		if len(c.stranded) > 0 && m.loopOf[p] != m.loopOf[c.loop[0]] {
			break
		}
		if !m.u.IsNew(p) {
			return nil, fmt.Errorf("%s is not among the new packages", m.u.Title(p))
		}
		if len(c.dropped) > 0 && c.dropped[m.u.Package(p).Name] {
			const format = "it is uncertain which relations dpkg gives %s, in the call that dropped its namesake"
			return nil, fmt.Errorf(format, m.u.Label(p))
		}
		// After its own upgrade, the old dpkg runs on with the new one's helpers.
		c.traits = c.traits.And(m.traitsOnDisk())
		if err := c.unpackInEveryWay(p); err != nil {
			return nil, fmt.Errorf("%s cannot be unpacked: %w", m.u.Label(p), err)
		}
		c.followLoop(p)
	}
	if len(c.stranded) > 0 {
		p := c.stranded[len(c.stranded)-1]
		const format = "the machine may stop working: %s is unpacked too early, since it %s"
		return nil, fmt.Errorf(format, m.u.Label(p), m.u.Phrase(m.missing(p)))
	}
	return c, nil
}

// unpackInEveryWay goes through one file for each order of dpkg's lists that matters, and
// for each state that an earlier doubt leaves open.
func (c *call) unpackInEveryWay(p id) error {
	c.begin()
	var ends []map[id]Entry
	earlier := len(c.deconfigured)
	unsure := false
	for again := true; again; again = c.ways.Next() {
		u := unpacking{call: c, p: p, old: universe.None}
		if err := u.run(); err != nil {
			return err
		}
		c.deconfigured = append(c.deconfigured, u.queued...)
		unsure = unsure || u.unsure || c.ways.Forked()
		if c.ways.Forked() {
			ends = append(ends, c.takeBack())
		}
		if len(ends) > mostWays {
			return errors.New("it is uncertain what dpkg does, as too much depends on the order of its lists")
		}
	}
	if ends != nil {
		c.setToAnyOf(ends)
	}
	c.wasUnsure = c.wasUnsure || unsure
	for _, d := range c.deconfigured[earlier:] {
		if unsure && !c.atBeginning(d).lowest.Configured() {
			c.perhapsQueued = append(c.perhapsQueued, d)
		}
	}
	return nil
}

// followLoop notes, after p is unpacked, which vital packages cannot run yet.
func (c *call) followLoop(p id) {
	canRun := func(p id) bool { return c.missing(p) == universe.NoRel }
	if c.vital[p] {
		c.loop = append(c.loop, p)
		c.stranded = append(c.stranded, p)
	}
	for len(c.stranded) > 0 && canRun(c.stranded[len(c.stranded)-1]) {
		c.stranded = c.stranded[:len(c.stranded)-1]
	}
	if len(c.stranded) > 0 {
		return
	}
	// A later member may have taken away an old version that an earlier one needs.
	c.stranded = slices.DeleteFunc(slices.Clone(c.loop), canRun)
	if len(c.stranded) == 0 {
		c.loop = nil
	}
}

func (m *Machine) traitsOnDisk() dpkg.Traits {
	if m.dpkg.Old == universe.None || m.Present(m.dpkg.Old) {
		return m.dpkg.Before
	}
	return m.dpkg.After
}

// missing returns a dependency of p that nothing on disk matches, or NoRel.
func (m *Machine) missing(p id) rel {
	for _, r := range m.u.Needs(p) {
		if !m.met(r, m.whole) && !m.passesNeed(p, r) {
			return r
		}
	}
	return universe.NoRel
}
