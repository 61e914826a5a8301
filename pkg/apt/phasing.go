package apt

import (
	"strconv"
	"strings"

	"pkg-order/pkg/control"
)

const (
	phasingField = "Phased-Update-Percentage"
	// firstPhasingApt is the first version of apt that knows that field.
	firstPhasingApt control.Version = "2.1.16"
)

// phasing decides whether an update that is rolled out step by step has reached
// the system.
type phasing struct {
	always, never bool
	machineID     string
	lackedID      bool // an update was taken for want of a machine-id
}

func (s *System) readPhasing() (phasing, error) {
	apt := findPresent(s.Installed, "apt")
	switch {
	case apt != nil && apt.Version.Compare(firstPhasingApt) < 0,
		s.config.isTrue("APT::Get::Always-Include-Phased-Updates", "Update-Manager::Always-Include-Phased-Updates"):
		return phasing{always: true}, nil
	case s.config.isTrue("APT::Get::Never-Include-Phased-Updates", "Update-Manager::Never-Include-Phased-Updates"):
		return phasing{never: true}, nil
	}
	if id := s.config.get("APT::Machine-ID").value; id != "" {
		return phasing{machineID: id}, nil
	}
	lines, err := s.root.lines(s.config.path(machineIDFile))
	if len(lines) == 0 {
		return phasing{}, err
	}
	return phasing{machineID: strings.TrimSpace(lines[0])}, nil
}

// percentage returns the share of hosts that are to take p.
func percentage(p *control.Package) int {
	text := p.Field(phasingField)
	if text == "" {
		return 100
	}
	if n, err := strconv.Atoi(text); err == nil && n >= 0 {
		return min(n, 100)
	}
	return 100
}

func isPhased(p *control.Package) bool { return percentage(p) < 100 }

// holdsBack reports whether apt leaves the installed version in place for now. It
// does not if the host would then miss a security update below the candidate.
func (ph *phasing) holdsBack(candidate, installed *version) bool {
	if ph.always {
		return false
	}
	for v := candidate.next; v != nil && v != installed; v = v.next {
		if v.isSecurityUpdate() {
			return false
		}
	}
	if ph.never {
		return true
	}
	if ph.machineID == "" {
		ph.lackedID = true
		return false
	}
	name, number := sourceOf(candidate.Package)
	return lot(name+"-"+number+"-"+ph.machineID) > percentage(candidate.Package)
}

// lot draws a number from 0 to 100 as apt does: from C++'s minstd_rand, through
// the uniform_int_distribution of GNU's library.
func lot(seed string) int {
	const (
		modulus    = 1<<31 - 1
		multiplier = 48271
		lots       = 101
		width      = (modulus - 2) / lots
	)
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
