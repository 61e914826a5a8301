package apt

import (
	"fmt"
	"path"
	"regexp"
	"strings"
	"time"

	"pkg-order/internal/read/signed"
)

// firstSequoiaApt is the first apt that checks with Sequoia, which refuses weak
// keys, and takes a keyring in Signed-By in either form.
const firstSequoiaApt = "2.9.19"

var fingerprint = regexp.MustCompile(`^(?:[[:xdigit:]]{40}|[[:xdigit:]]{64})!?$`)

// verify checks a Release file against the keys that its source may use.
func (s *System) verify(r *release, message signed.Message) error {
	signers, err := s.signersOf(r)
	if err != nil {
		return err
	}
	return message.Verify(signers, time.Now())
}

// signersOf reads Signed-By: a key, or a list of keyrings and fingerprints. If it
// names no keyring, the root's trusted ones count.
func (s *System) signersOf(r *release) (signers signed.Signers, err error) {
	signers.OnlyStrong = s.aptIsAtLeast(firstSequoiaApt)
	if strings.Contains(r.option("Signed-By"), "-----BEGIN PGP PUBLIC KEY BLOCK-----") {
		for _, entry := range r.entries {
			if text := entry.text("Signed-By"); text != "" && signers.AddArmored([]byte(text)) != nil {
				return signers, fmt.Errorf("the key in Signed-By at %s is damaged", entry.at)
			}
		}
		return signers, nil
	}
	named := false
	for _, item := range items(r.option("Signed-By")) {
		switch {
		case fingerprint.MatchString(item):
			signers.Fingerprints = append(signers.Fingerprints, item)
		case !path.IsAbs(item):
			return signers, fmt.Errorf("Signed-By has %q, which is neither an absolute path nor a whole fingerprint", item)
		case !s.root.isFile(item):
			return signers, fmt.Errorf("Signed-By names %s, which is missing; copy it from that system", s.root.name(item))
		default:
			named = true
			s.addKeyring(&signers, item, s.aptIsAtLeast(firstSequoiaApt))
		}
	}
	if named {
		return signers, nil
	}
	files, _ := s.root.parts(s.config.path(trustedParts), ".gpg", ".asc")
	for _, file := range append(files, s.config.path(trustedFile)) {
		if s.root.isFile(file) {
			s.addKeyring(&signers, file, false)
		}
	}
	return signers, nil
}

// addKeyring passes over what it cannot read. As in apt, the file's name says what
// form the keys must have, unless anyForm is set.
func (s *System) addKeyring(signers *signed.Signers, file string, anyForm bool) {
	data, err := s.root.bytes(file)
	switch {
	case err != nil || len(data) == 0:
	case anyForm && data[0] < 0x80 || !anyForm && path.Ext(file) == ".asc": // a packet begins with the high bit set
		err = signers.AddArmored(data)
	default:
		err = signers.Add(data)
	}
	if err != nil {
		s.root.warnf(place{file: s.root.name(file)}, "this keyring is passed over; it must be in ASCII armor if its name ends in .asc, and else binary: %v", err)
	}
}
