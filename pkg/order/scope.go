package order

import (
	"cmp"
	"slices"

	"pkg-order/internal/model/universe"
	"pkg-order/pkg/apt"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/virtual"
)

// scopeOf returns which new packages a job can touch, or nil if it may be any. The
// installed packages are still to be added.
func scopeOf(options *Options) *control.Scope {
	if options.Request == nil || len(options.Request.BuildDeps) > 0 || options.Mode == Installable {
		return nil
	}
	scope := &control.Scope{
		Packages: slices.Clone(options.Request.Packages),
		Suggests: options.Policies.Of(job.SuggestsPass) != job.Ignore,
		Native:   options.Arch,
	}
	for _, text := range slices.Concat(options.Request.Install, options.Exclude) {
		name, isPlain := universe.ParsePattern(text).PlainName()
		if !isPlain {
			return nil
		}
		scope.Names = append(scope.Names, name)
	}
	return scope
}

// parseIn returns a skimmed list with the stanzas in scope as its first packages.
func parseIn(scope control.Scope, skimmed, installed *control.List) (*control.List, error) {
	scope.Packages = slices.AppendSeq(slices.AppendSeq(scope.Packages, installed.All()), skimmed.All())
	scope.Native = cmp.Or(scope.Native, virtual.NativeArch(nil, installed).On(""))
	packages, err := scope.Parse(skimmed)
	if err != nil {
		return nil, err
	}
	list := &control.List{}
	list.Add(packages[0]...)
	list.Merge(skimmed)
	return list, nil
}

// readLists reads as much of a root's lists as the job needs, beside the new
// packages that it has.
func (s Sources) readLists(system *apt.System, incoming *control.List) (*apt.Lists, error) {
	if s.scope == nil {
		return system.ReadLists()
	}
	scope := *s.scope
	scope.Packages = slices.AppendSeq(scope.Packages, incoming.All())
	return system.ReadListsFor(scope)
}
