package apt

import (
	"strconv"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/pkg/control"
)

const phasingField = "Phased-Update-Percentage"

// The versions of apt that changed phasing.
const (
	firstPhasingApt  = "2.1.16" // lowers the priority of an update that must wait
	firstAllApt      = "2.3.5"  // does so for packages that are not installed too
	firstKeepingApt  = "2.4.6"  // keeps such an update back instead
	firstSecurityApt = "2.7.11" // takes it if it is a security update itself
	firstExactApt    = "3.3.0"  // draws 100 lots, not 101
)

// phasing decides whether an update that is rolled out step by step has reached
// the system.
type phasing struct {
	always, never bool
	machineID     string
	lackedID      bool // an update was taken for want of a machine-id

	// These follow from apt's version. A root without apt has those of Debian 12.
	byPriority    bool // an update that must wait is ranked low, and not kept back
	onlyInstalled bool // only the updates of installed packages are ranked low
	ownSecurity   bool // a security update is taken at once
	isExact       bool // a share of n per cent is n lots of 100
}

func (s *System) readPhasing() (phasing, error) {
	isBefore := func(version control.Version) bool { return s.aptVersion != "" && !s.aptIsAtLeast(version) }
	// The second place of each setting is that of Ubuntu's update manager.
	isSet := func(name string) bool { return s.config.isTrue("APT::Get::"+name, "Update-Manager::"+name) }
	ph := phasing{
		always:        isBefore(firstPhasingApt) || isSet("Always-Include-Phased-Updates"),
		never:         isSet("Never-Include-Phased-Updates"),
		machineID:     s.config.get("APT::Machine-ID").value,
		byPriority:    isBefore(firstKeepingApt) || s.config.isTrue("APT::Get::Phase-Policy"),
		onlyInstalled: isBefore(firstAllApt),
		ownSecurity:   s.aptIsAtLeast(firstSecurityApt),
		isExact:       s.aptIsAtLeast(firstExactApt),
	}
	if ph.always || ph.never || ph.machineID != "" {
		return ph, nil
	}
	lines, err := s.root.lines(s.config.path(machineIDFile))
	if len(lines) > 0 {
		ph.machineID = strings.TrimSpace(lines[0])
	}
	return ph, err
}

// percentage returns the share of hosts that are to take v. The last list that
// gives one decides.
func (v *version) percentage() int {
	for i := len(v.indexes) - 1; i >= 0; i-- {
		text := v.listedIn(i).Field(phasingField)
		if text == "" {
			continue
		}
		share, err := strconv.Atoi(text)
		if err == nil && share >= 0 && share < 100 {
			return share
		}
	}
	return 100
}

// lower gives a version that must wait a priority of at most 1, if apt does.
func (ph *phasing) lower(v, installed *version) {
	isPhased := installed != nil || !ph.onlyInstalled
	if ph.byPriority && isPhased && ph.mustWait(v) {
		v.priority = min(v.priority, 1)
		v.unpinned = min(v.unpinned, 1)
	}
}

// holdsBack reports whether apt leaves the installed version in place for now. It
// does not if the host would then miss a security update.
func (ph *phasing) holdsBack(candidate, installed *version) bool {
	for v := candidate; v != nil && v != installed; v = v.next {
		if (v != candidate || ph.ownSecurity) && v.isSecurityUpdate() {
			return false
		}
	}
	return !ph.byPriority && ph.mustWait(candidate)
}

func (ph *phasing) mustWait(v *version) bool {
	share := v.percentage()
	switch {
	case ph.always || share == 100:
		return false
	case ph.never:
		return true
	case ph.machineID == "":
		ph.lackedID = true
		return false
	}
	name, number := aptrules.SourceOf(v.Package)
	seed := name + "-" + string(number) + "-" + ph.machineID
	if ph.isExact {
		return lot(seed, 100) >= share
	}
	return lot(seed, 101) > share
}

// lot draws a number below lots as apt does: from C++'s minstd_rand, through the
// uniform_int_distribution of GNU's library.
func lot(seed string, lots uint64) int {
	const modulus, multiplier = 1<<31 - 1, 48271
	width := (modulus - 2) / lots
	state := max(uint64(seedSequence(seed)[3])%modulus, 1)
	for {
		state = state * multiplier % modulus
		if n := (state - 1) / width; n < lots {
			return int(n)
		}
	}
}

// seedSequence is std::seed_seq::generate for four words, as the C++ standard
// defines it in [rand.util.seedseq].
func seedSequence(seed string) [4]uint32 {
	const n, p, q = 4, 1, 2
	words := [n]uint32{0x8b8b8b8b, 0x8b8b8b8b, 0x8b8b8b8b, 0x8b8b8b8b}
	mix := func(x uint32) uint32 { return x ^ x>>27 }
	rounds := max(len(seed)+1, n)
	for k := range rounds {
		first := 1664525 * mix(words[k%n]^words[(k+p)%n]^words[(k+n-1)%n])
		second := first + uint32(k%n)
		if k == 0 {
			second += uint32(len(seed))
		} else if k <= len(seed) {
			second += uint32(seed[k-1])
		}
		words[(k+p)%n] += first
		words[(k+q)%n] += second
		words[k%n] = second
	}
	for k := rounds; k < rounds+n; k++ {
		first := 1566083941 * mix(words[k%n]+words[(k+p)%n]+words[(k+n-1)%n])
		second := first - uint32(k%n)
		words[(k+p)%n] ^= first
		words[(k+q)%n] ^= second
		words[k%n] = second
	}
	return words
}
