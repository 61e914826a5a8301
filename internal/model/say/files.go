package say

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"pkg-order/internal/model/files"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/job"
)

// Fault is about a new package that dpkg will not unpack, or may not.
func (s *Speaker) Fault(fault files.Fault) job.Finding {
	u := s.u
	p := fault.Package
	file := filepath.Join(u.Package(p).Dir(), u.Package(p).Filename)
	d := draft{kind: job.FaultyDeb, subject: p, rel: noRel}
	switch {
	case fault.Err != nil:
		d.add("dpkg would refuse %s: %v", file, fault.Err)
		d.add("get a sound file, or build it again")
		d.remedies = []job.Remedy{act(job.Offer, u.Name(p))}
	case fault.Dpkg != none:
		d.others = []id{fault.Dpkg}
		d.add("%s is compressed with zstd, which %s cannot read", file, u.Title(fault.Dpkg))
		d.add("offer a newer dpkg, or pack the file again with xz")
		d.remedies = []job.Remedy{act(job.Offer, u.Name(fault.Dpkg))}
	case fault.Directory != "":
		d.kind = job.FileDoubt
		d.add("%s ships files in %s, a directory that it lacks or that is diverted", u.Label(p), fault.Directory)
		d.add("dpkg will fail unless that is there")
	default:
		d.kind = job.Diverted
		by := cmp.Or(fault.Diversion.By, "the administrator")
		d.add("%s ships %s, to which %s has diverted %s", u.Label(p), fault.Diversion.To, by, fault.Diversion.From)
		if fault.Unsure {
			d.add("dpkg will fail unless a script lifts that diversion first")
		} else {
			d.add(`"dpkg-divert --remove" lifts that`)
		}
	}
	return s.finish(d)
}

// Overlap is about two packages that share count paths, and what the user can do
// for the loser.
func (s *Speaker) Overlap(o files.Overlap, count int, loser id) job.Finding {
	other := o.Partner(loser)
	d := draft{kind: job.FileClash, subject: loser, rel: noRel, others: []id{o.New, o.Other}}
	both := s.u.Title(loser) + " and " + s.u.Title(other)
	paths := andMore(o.Path, count)
	switch o.Kind {
	case files.Differs:
		d.add(`%s are "Multi-Arch: same", but differ in %s`, both, paths)
	case files.Lingers:
		d.add("%s ships %s, which stays with %s as an obsolete conffile, and neither replaces the other",
			s.u.Title(o.New), paths, s.u.Title(o.Other))
	case files.OverDirectory:
		d.add("%s both ship %s, but only one as a directory", both, paths)
	default:
		d.add("%s both ship %s, and neither replaces the other", both, paths)
	}
	if s.u.IsNew(other) {
		s.insteadOf(&d, other)
	} else {
		s.wayPastFiles(&d, other)
	}
	if o.Kind == files.Overwrites && (s.isFromIndex(loser) || s.isFromIndex(other)) {
		d.add("Contents shows no scripts, so this may be a diversion")
		if s.c.Options().Policies.Of(job.FilesPass) <= job.Mark {
			s.allowing(&d, job.FilesPass.Option(), job.Warn.String())
		}
	}
	return s.finish(d)
}

func (s *Speaker) isFromIndex(p id) bool { return s.u.IsNew(p) && !s.u.Package(p).FromDeb() }

// wayPastFiles is like wayPast, but advises only a removal by name, since no package
// goes unnamed over a file.
func (s *Speaker) wayPastFiles(d *draft, old id) {
	upgrades := s.c.Upgrades(old)
	isUpgraded := s.c.Partner(old) != none
	hasBarredUpgrade := len(upgrades) > 0 && s.lifts(upgrades[0]) != nil
	switch {
	case isUpgraded || hasBarredUpgrade:
		s.wayPast(d, old)
	case len(upgrades) > 0 && s.c.Options().Request != nil:
		d.add("%s may not have it", s.u.Label(upgrades[0]))
		s.advise(d, set(job.InstallOption, s.u.Name(old)))
	case s.u.Guard(old) != universe.Unguarded:
		s.wayPast(d, old)
	default:
		s.advise(d, set(job.RemoveOption, s.u.Name(old)))
	}
}

func andMore(path string, count int) string {
	if count <= 1 {
		return path
	}
	return path + " and " + prose.Count(count-1, "more path")
}

// Doubt is about two packages that share count paths, on which dpkg's verdict
// cannot be known. diverter is the one whose preinst may divert them.
func (s *Speaker) Doubt(o files.Overlap, count int, diverter id) job.Finding {
	u := s.u
	d := draft{kind: job.FileDoubt, subject: o.New, rel: noRel, others: []id{o.New, o.Other}}
	first := u.Title(o.New)
	second := u.Title(o.Other)
	paths := andMore(o.Path, count)
	switch {
	case o.Kind == files.MayDivert:
		d.add("%s and %s both ship %s", first, second, paths)
		d.add("dpkg will fail unless the preinst of %s, which calls dpkg-divert, sees to that", u.Name(diverter))
	case o.Kind == files.MayLinger:
		d.add("%s ships %s, which %s no longer ships as a conffile", first, paths, second)
		d.add("dpkg will fail if %s still owns it then", u.Name(o.Other))
	case o.Kind == files.Dangles:
		d.add("%s and %s both ship %s, one as a directory and one as a link", first, second, paths)
		d.add("dpkg may fail if the link comes first")
	case s.c.Present(o.Other):
		d.add("%s ships %s, and %s ships %s", first, paths, second, o.OtherPath)
		d.add("where /usr is merged, one overwrites the other")
	default:
		d.add("%s ships %s, and %s has %s", first, paths, second, o.OtherPath)
		d.add("where /usr is merged, the new file is lost if the old one goes after it has come")
	}
	return s.finish(d)
}

// Takeover is about a new package that would make dpkg drop an installed one that
// must stay, because it is guarded, keeps its version, or is needed by user.
func (s *Speaker) Takeover(taker, old, user id) job.Finding {
	u := s.u
	d := draft{kind: job.Takeover, subject: taker, rel: noRel, others: []id{old}}
	d.add("%s takes over all files of %s, so dpkg would drop it", u.Label(taker), u.Title(old))
	if u.Guard(old) != universe.Unguarded || s.c.Partner(old) != none {
		s.wayPast(&d, old)
	} else {
		d.add("%s needs it, so offer a version of %s that has a file of its own", u.Title(user), u.Name(old))
		d.remedies = []job.Remedy{act(job.Offer, u.Name(old))}
	}
	return s.finish(d)
}

// MayVanish is about a new package that has no path to itself.
func (s *Speaker) MayVanish(p, taker id) job.Finding {
	d := draft{kind: job.FileDoubt, subject: p, rel: noRel, others: []id{p, taker}}
	d.add("all files of %s belong to others too, so dpkg will drop it if %s is unpacked after it",
		s.u.Label(p), s.u.Label(taker))
	return s.finish(d)
}

// Unseen returns notes on the files that a survey could not see.
func (s *Speaker) Unseen(survey *files.Survey) (notes []string) {
	if survey.Blind {
		notes = append(notes, "the files of the installed packages are unknown, "+
			"so the new ones were checked only among themselves; "+
			"to check all, copy dpkg's info directory and diversions file along with the status file")
	}
	if names := prose.Map(survey.Unlisted, s.u.Name); len(names) > 0 {
		option := s.spell(job.ContentsOption)
		why := ", which " + option + " does not list"
		if len(s.c.Options().Files.Contents) == 0 {
			why = ", since an index shows none; add " + option + ", or plan again from the .deb files"
		}
		notes = append(notes, "no files were checked for "+prose.Join(names, mostNamed)+why)
	}
	for _, p := range slices.Sorted(maps.Keys(survey.Unread)) {
		notes = append(notes, fmt.Sprintf("the payload of %s was not checked: %v", s.u.Label(p), survey.Unread[p]))
	}
	return notes
}

// insteadOf says how to keep a finding's package in place of a new rival.
func (s *Speaker) insteadOf(d *draft, rival id) {
	d.add("%s keeps %s instead", s.spell(job.ExcludeOption, s.u.Name(rival)), s.u.Name(d.subject))
	d.remedies = []job.Remedy{set(job.ExcludeOption, s.u.Name(rival))}
}
