package order

import (
	"errors"
	"iter"
	"slices"

	"pkg-order/internal/model/change"
	"pkg-order/internal/model/depgraph"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/build"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/tsort"
)

// Outcome is the verdict on a whole run.
type Outcome uint8

// The outcomes.
const (
	OK      Outcome = iota // all is well, though there may be warnings
	Partial                // some packages were marked, and the rest checked or ordered
	Stopped                // a pass stopped, or no order exists
)

var outcomeNames = []string{"ok", "partial", "stopped"}

func (o Outcome) String() string { return prose.Name(outcomeNames, o) }

// Result is all that a run found out.
type Result struct {
	Outcome    Outcome
	Mode       Mode
	Arch       control.Arch // the native architecture
	WhatBreaks bool         // as in the options
	Offered    int          // how many new packages there were to begin with, or were judged

	// Plan is never nil. It has no steps if the run stopped or only checked.
	Plan     *tsort.Plan
	Findings []check.Finding
	// Builds is nil unless the result is one of [Build]. Packages, Marked and Loops
	// then hold sources.
	Builds *build.Plan
	// Bootstrap is nil unless the result is the plan of a new system.
	Bootstrap *Bootstrap
	// Notes are remarks that are no findings, each a sentence for the user.
	Notes []string

	// These describe the end state, as the methods of [check.Survivors] do.
	// Packages and Removed are empty if the run stopped.
	Packages, Marked, Removed []*control.Package
	Removals                  []job.Removal // the same packages as Removed, with their causes
	Skipped                   []check.Skip
	Loops                     [][]*control.Package

	// Purged lists the packages whose configuration is deleted after the last step.
	Purged []*control.Package

	// Why says why each package was chosen. It is nil if there was no request.
	Why map[*control.Package]string
	// Unregistered lists the foreign architectures that dpkg must be told of
	// before the plan can run.
	Unregistered []control.Arch

	end     *depgraph.Graph // nil unless the passes have run
	options Options
}

func (in *input) newResult() *Result {
	return &Result{
		Mode:       in.options.Mode,
		WhatBreaks: in.options.WhatBreaks,
		Arch:       in.options.Arch,
		Offered:    in.offered(),
		Plan:       &tsort.Plan{},
		options:    in.options,
	}
}

// Err returns nil if the outcome is OK, and otherwise the findings that stop the run
// or leave a package out, as one error.
func (r *Result) Err() error {
	var errs []error
	for _, f := range r.Findings {
		if f.Policy == check.Stop || f.Policy == check.Mark {
			errs = append(errs, errors.New(f.Message))
		}
	}
	return errors.Join(errs...)
}

// Spell names an option as the run's [job.Speller] does.
func (r *Result) Spell(option job.Option, values ...string) string {
	return r.options.Spell.Of(option, values...)
}

// Origin returns where a new package comes from, if the run knew that.
func (r *Result) Origin(p *control.Package) job.Origin {
	return universe.OriginOf(r.options.Origins, p)
}

// Links is like [check.Survivors.Links].
func (r *Result) Links() iter.Seq[check.Link] {
	return func(yield func(check.Link) bool) {
		if r.end != nil {
			r.end.Links(func(link depgraph.Link) bool { return yield(check.Link(link)) })
		}
	}
}

// DownloadSize returns the size in bytes of the .deb files of Packages.
func (r *Result) DownloadSize() (size int64) {
	for _, p := range r.Packages {
		size += p.Size
	}
	return size
}

// InstalledSizeChange returns by how many bytes the system grows, as the packages'
// Installed-Size fields have it. It is negative if the system shrinks.
func (r *Result) InstalledSizeChange() (size int64) {
	for _, p := range r.Packages {
		size += p.InstalledSize()
	}
	going := r.Removed
	if r.hasChange() {
		going = slices.Concat(going, r.change().Universe().Packages(r.change().Having(change.Superseded)))
	}
	for _, p := range going {
		size -= p.InstalledSize()
	}
	return size
}

// hasChange reports whether [Run] has made the result, and has not stopped.
func (r *Result) hasChange() bool { return r.end != nil && r.Outcome != Stopped }

func (r *Result) change() *change.Change { return r.end.Change() }

// conclude sets the outcome, which is that of the gravest finding, and takes away what
// the user must not act on.
func (r *Result) conclude() {
	for _, f := range r.Findings {
		switch f.Policy {
		case job.Stop:
			r.Outcome = Stopped
		case job.Mark:
			r.Outcome = max(r.Outcome, Partial)
		}
	}
	if r.Outcome == Stopped {
		r.Packages, r.Removed, r.Removals = nil, nil, nil
	}
	if r.Outcome == Stopped || r.Mode == CheckOnly {
		r.Plan = &tsort.Plan{}
	}
	if r.options.Purge && r.hasChange() {
		r.Purged = r.purged()
	}
}
