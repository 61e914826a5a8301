package apt

import (
	"slices"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/pkg/control"
)

// A proof says how far a suite vouches for its files.
type proof struct {
	isSigned  bool
	isTrusted bool // by its source, as it is
	// strongSums names the fields whose sums tie a file to the signature.
	strongSums    []string
	takesWeakSums bool
}

func (s *System) proofOf(r *release, isSigned bool) proof {
	return proof{
		isSigned:      isSigned,
		isTrusted:     r.isTrusted(),
		strongSums:    slices.DeleteFunc([]string{"SHA256", "SHA512"}, s.distrustsHash),
		takesWeakSums: r.isTrusted() || s.allows(r, allowWeak),
	}
}

// ownProof is proofOf for the root's own lists. apt keeps a signature there only if it was good.
func (s *System) ownProof(r *release) proof {
	file := s.releaseFile(r)
	return s.proofOf(r, strings.HasSuffix(file, "InRelease") || file != "" && s.lists.isFile(file+".gpg"))
}

func (pr proof) hasStrongSum(p *control.Package) bool {
	if p.SHA256 != "" && slices.Contains(pr.strongSums, "SHA256") { // the usual case needs no other field
		return true
	}
	isStrong := func(sum aptrules.Sum) bool { return slices.Contains(pr.strongSums, sum.Field) }
	return slices.ContainsFunc(aptrules.SumsOf(p), isStrong)
}

// covers reports whether the chain from the key, or from the user's trust, reaches p's file.
func (pr proof) covers(p *control.Package) bool {
	return (pr.isSigned || pr.isTrusted) && pr.hasStrongSum(p)
}

// unproven returns an error if a list is signed, but its stanza p leaves open which
// file is meant. Whoever is on the way to the server could then choose one.
func (x *index) unproven(p *control.Package) error {
	if !x.proof.isSigned || x.proof.takesWeakSums || x.proof.hasStrongSum(p) {
		return nil
	}
	sums := "no sum"
	if aptrules.SumsOf(p) != nil {
		sums = "only a weak sum"
	}
	return x.source.at.errorf("%s: it gives %s for %s %s, so its signature does not cover the file; "+
		"to take that all the same, give the source trusted=yes", x.source, sums, p.Name, p.Version)
}
