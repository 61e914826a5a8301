package resolve

import "pkg-order/pkg/control"

// A Request says what to choose from a repository.
type Request struct {
	// Install names packages, as name[:arch][=version]. A virtual name will do.
	Install []string
	// Upgrade takes the highest version that fits of every installed package.
	Upgrade bool
	// WithRecommends follows Recommends too, where they can be met.
	WithRecommends bool
}

// A Selection is the answer to a request.
type Selection struct {
	// Packages are the new packages, to be checked and ordered as usual.
	Packages *control.List
	// Why says for each of them why it is there.
	Why map[*control.Package]string
	// KeptBack lists the upgrades that are not taken, by name.
	KeptBack []KeptBack
	// Failures is empty unless the request cannot be met. Then Packages is.
	Failures []Failure
}

// KeptBack is an upgrade that was asked for but cannot be had.
type KeptBack struct {
	Package *control.Package
	Reason  string
}

// Select chooses what a request needs. It prefers what is installed, then the
// first alternative, then the higher Priority, and it takes nothing that the
// rest can do without. The only error is a failure of [Options.Versions].
//
// Installed packages stay, in some version, unless they are in Options.Remove,
// a chosen package conflicts with and replaces them, or nothing else works and
// Options.AllowRemovals is set.
func Select(repository, installed *control.List, request Request, options Options) (*Selection, error) {
	var soft []control.Kind
	if request.WithRecommends {
		soft = append(soft, control.Recommends)
	}
	c := newChooser(options.state(repository, installed, soft...), request, options)
	result := &Selection{Packages: &control.List{}, Why: make(map[*control.Package]string)}
	if result.Failures = c.findRequests(); len(result.Failures) == 0 {
		if solution, failure := c.choose(); failure != nil {
			result.Failures = []Failure{*failure}
		} else {
			c.fill(result, solution)
		}
	}
	return result, c.u.VersionsErr()
}
