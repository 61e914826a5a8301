package apt

import (
	"crypto"
	"fmt"
	"strings"

	"pkg-order/internal/read/signed"
	"pkg-order/pkg/control"
)

// The versions of apt in which the check of signatures has changed.
const (
	firstAptWithoutAptKey     = "2.9.15" // it passes over oddly named files in trusted.gpg.d
	firstSequoiaApt           = "2.9.19"
	firstAptWithoutTrustedGPG = "2.9.24"
)

// sequoiaPolicyFiles are where apt looks for its policy. The first that is there counts.
var sequoiaPolicyFiles = []string{
	"/etc/crypto-policies/back-ends/apt-sequoia.config",
	"/var/lib/crypto-config/profiles/current/apt-sequoia.config",
	"/etc/crypto-policies/back-ends/sequoia.config",
	"/var/lib/crypto-config/profiles/current/sequoia.config",
	"/usr/share/apt/default-sequoia.config",
}

// signatureRules returns the rules by which the root's apt judges signatures. A root
// without apt gets those of apt 2.6.
func (s *System) signatureRules() (signed.Rules, error) {
	if s.usesSequoia() {
		policy, err := s.sequoiaPolicy()
		return signed.Rules{Verifier: signed.Sequoia, Policy: policy}, err
	}
	policy := signed.GnuPGPolicy()
	if s.aptIsAtLeast(firstSequoiaApt) {
		policy.RefuseOldKeys()
	}
	for _, hash := range []crypto.Hash{crypto.SHA1, crypto.SHA224, crypto.SHA256, crypto.SHA384, crypto.SHA512} {
		name := strings.ReplaceAll(hash.String(), "-", "")
		if s.distrustsHash(name) {
			policy.SetHash(hash, false)
		} else if s.config.isTrue("APT::Hashes::" + name + "::Weak") { // apt then only warns of it
			policy.SetHash(hash, true)
		}
	}
	return signed.Rules{Verifier: signed.GnuPG, Policy: policy}, nil
}

func (s *System) distrustsHash(name string) bool {
	return s.config.isTrue("APT::Hashes::" + name + "::Untrusted")
}

// usesSequoia allows for a new apt that is built for gpgv, as Ubuntu's is, or is set to run it.
func (s *System) usesSequoia() bool {
	if !s.aptIsAtLeast(firstSequoiaApt) || s.config.index("APT::Key::GPGVCommand") >= 0 {
		return false
	}
	for relation := range findPresent(s.Installed, "apt").Relations(control.Depends) {
		if strings.HasPrefix(string(relation), "gpgv") {
			return false
		}
	}
	return true
}

func (s *System) sequoiaPolicy() (signed.Policy, error) {
	for _, file := range sequoiaPolicyFiles {
		if !s.root.isFile(file) {
			continue
		}
		text, err := s.root.bytes(file)
		if err != nil {
			return nil, err
		}
		policy, err := signed.ReadPolicy(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.root.name(file), err)
		}
		return policy, nil
	}
	return signed.AptSequoiaPolicy(), nil
}
