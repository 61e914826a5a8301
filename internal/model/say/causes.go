package say

import (
	"fmt"

	"pkg-order/internal/model/change"
	"pkg-order/pkg/job"
)

// Cause says why a package is skipped, chosen or abandoned, in a clause that
// calls it "it".
func (s *Speaker) Cause(p id, cause change.Cause) string {
	u := s.u
	version := "" // of the other package
	if cause.Other != none {
		version = string(u.Package(cause.Other).Version)
	}
	switch cause.Reason {
	case change.Named:
		return "it was asked for"
	case change.Excluded:
		return "it is excluded"
	case change.GoesAnyway:
		return "it is to be removed"
	case change.Duplicate:
		return "the same version is offered twice"
	case change.LowerVersion:
		return "the higher version " + version + " is offered too"
	case change.Installed:
		if s.c.Rebuilt(p) {
			return "it is already installed, though with other relations " + s.takenBy(job.ReinstallOption)
		}
		return "it is already installed"
	case change.Unconfigured:
		return fmt.Sprintf("it is already unpacked, and only needs configuring (%s unpacks it again)",
			s.spell(job.ReinstallOption))
	case change.Older:
		return fmt.Sprintf("it is older than the installed %s %s", version, s.takenBy(job.AllowDowngradeOption))
	case change.Held:
		return fmt.Sprintf("the installed %s is held %s", version, s.takenBy(job.IgnoreHoldOption))
	case change.HeldOut:
		return "it is held while not installed " + s.takenBy(job.IgnoreHoldOption)
	case change.Outranked:
		if origin := u.Origin(p); origin.Pin != "" {
			return "it is kept back by the pin at " + origin.Pin
		}
		return fmt.Sprintf("it has the priority %d, and is not the candidate", u.Origin(p).Priority)
	case change.Phased:
		return "it is a phased update that has not reached this host " + s.takenBy(job.InstallOption, u.Name(p))
	case change.Needed:
		return u.Name(cause.Other) + " " + s.phrase(cause.Other, cause.Rel)
	case change.Upgrades:
		if s.c.Rebuilt(p) {
			return "it has other relations than the installed " + version
		}
		return "it upgrades the installed " + version
	case change.Refits:
		return "the installed version does not fit the other packages"
	case change.Succeeds:
		return "it replaces " + u.Name(cause.Other) + ", which cannot stay"
	case change.NewEssential:
		return "it is Essential"
	case change.OpensOrder:
		return "dpkg has no order without it"
	}
	unfinished := fmt.Sprintf("dpkg left it %s, and ", u.Package(p).Status.State)
	switch cause.Reason {
	case change.LacksFile:
		return unfinished + "it stays so until its .deb file is among the new packages"
	case change.Clashes:
		return unfinished + "it cannot be configured: " + s.Describe(cause.Clash)
	case change.Lacks:
		return unfinished + "it cannot be configured: it " + u.Phrase(cause.Rel) + ": " + s.whyUnmet(cause.Rel)
	}
	return ""
}

// takenBy names, in parentheses, the option that takes a skipped package.
func (s *Speaker) takenBy(option job.Option, values ...string) string {
	return "(" + s.spell(option, values...) + " takes it)"
}

// lifts returns what would lift the bar on a new package, if anything.
func (s *Speaker) lifts(p id) []job.Remedy {
	switch name := s.u.Name(p); s.c.Bar(p).Reason {
	case change.Excluded:
		return []job.Remedy{unset(job.ExcludeOption, name)}
	case change.GoesAnyway:
		return []job.Remedy{unset(job.RemoveOption, name)}
	case change.Older:
		return []job.Remedy{set(job.AllowDowngradeOption)}
	case change.Held, change.HeldOut:
		return []job.Remedy{set(job.IgnoreHoldOption)}
	case change.Outranked:
		return []job.Remedy{set(job.InstallOption, s.withVersion(p))}
	}
	return nil
}

// absence says why a package is not in the end state.
func (s *Speaker) absence(p id) string {
	switch cause := s.c.Cause(p); s.c.Fate(p) {
	case change.Skipped:
		if cause.Reason == change.NoReason {
			cause = s.c.Bar(p)
		}
		if cause.Reason == change.NoReason {
			return s.unchosen
		}
		return "is skipped as " + s.Cause(p, cause)
	case change.Kept:
		return "cannot stay"
	case change.Abandoned:
		return fmt.Sprintf("is %s and cannot be configured", s.u.Package(p).Status.State)
	case change.Superseded:
		return "is to be replaced by " + s.u.Label(s.c.Partner(p))
	case change.Removed:
		return "is to be removed"
	}
	return "is left out"
}
