package order

import (
	"errors"
	"slices"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/model/files"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
)

// mostUnproven is how many files without a proof are named.
const mostUnproven = 10

// checkProofs refuses a plan with a file that the signature of its source does not cover.
func checkProofs(result *Result) error {
	var faults []error
	for _, p := range result.Packages {
		if fault := result.Origin(p).Unproven; fault != nil {
			faults = append(faults, fault)
		}
	}
	if len(faults) > mostUnproven {
		more := prose.Count(len(faults)-mostUnproven, "more file")
		faults = append(faults[:mostUnproven], errors.New("the same goes for "+more))
	}
	return errors.Join(faults...)
}

// noteUncheckedFiles names the files of a repository that cannot be held to their index.
func (n noter) noteUncheckedFiles() {
	if n.kind != repository || !n.options.Files.ReadPayloads {
		return
	}
	var elsewhere, weak []string
	for p := range n.incoming.All() {
		name := p.NameOn(n.options.Arch)
		switch {
		case p.FromDeb() || p.Filename == "":
		case files.PlacesOf(p, n.options.Origins) == nil:
			elsewhere = append(elsewhere, name)
		case p.Size == 0 || !slices.ContainsFunc(aptrules.SumsOf(p), aptrules.Sum.IsStrong):
			weak = append(weak, name)
		}
	}
	slices.Sort(elsewhere)
	slices.Sort(weak)
	if elsewhere != nil {
		n.note("the files of %s were not checked, since their repository is not on this machine; "+
			"name a copy of it with %s", prose.Join(elsewhere, mostUnproven), n.spell(job.MirrorOption, "file:/DIR"))
	}
	if weak != nil {
		n.note("the index lacks the size or a strong sum of %s, so apt will not fetch those files",
			prose.Join(weak, mostUnproven))
	}
}
