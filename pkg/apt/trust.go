package apt

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/read/signed"
	"pkg-order/internal/util/textfile"
	"pkg-order/pkg/job"
)

// A chain leads from a key to each file:
//
//	key → Release file → list → a stanza's sums → .deb file
//
// This file has the first link, sums.go the second, and proof.go says whether there
// is a last one. Only a source's own options, or the settings that stand for them,
// waive a link.

// checkedIndexes returns the lists of a suite from a directory that no apt has
// checked. It makes the checks of "apt update".
func (s *System) checkedIndexes(r *release) ([]*index, error) {
	if !r.canBeFetched() && s.releaseFile(r) == "" {
		s.warnOfTransport(r)
		return nil, nil
	}
	indexes, err := s.check(r)
	if err != nil {
		return nil, r.source.at.errorf("%s: %w", r.source, err)
	}
	return indexes, nil
}

func (s *System) check(r *release) ([]*index, error) {
	isSigned, err := s.authenticate(r)
	if err != nil {
		return nil, err
	}
	if err := s.checkDates(r); err != nil {
		return nil, err
	}
	r.proof = s.proofOf(r, isSigned)
	isExcused := !isSigned || r.isTrusted()
	if isSigned && len(r.files) == 0 && !slices.ContainsFunc(r.proof.strongSums, r.fields.has) {
		if err := s.excuse(r, allowWeak, errors.New("the Release file has no SHA256 sums")); err != nil {
			return nil, err
		}
		isExcused = true
	}
	return s.checkLists(r, isExcused)
}

func (s *System) fetchAgain() string {
	return "fetch the lists with " + s.options.Spell.Of(job.UpdateOption)
}

// authenticate reads the Release file, of which only the signed text counts. It
// returns false if the source has been excused from having a good signature.
func (s *System) authenticate(r *release) (isSigned bool, err error) {
	file := s.releaseFile(r)
	if file == "" {
		fault := fmt.Errorf("%s has no Release file for it; %s, or take the source out of %s to do without it",
			s.options.Lists, s.fetchAgain(), r.source.at.file)
		return false, s.excuse(r, allowInsecure, fault)
	}
	text, err := s.lists.bytes(file)
	if err != nil {
		return false, err
	}
	message, fault := s.messageOf(file, text)
	if fault == nil {
		text = message.Text
		fault = s.verify(r, message)
	}
	if fault != nil {
		refusal := fmt.Errorf("%s is refused: %w", s.lists.name(file), fault)
		if err := s.excuse(r, allowInsecure, refusal); err != nil {
			return false, err
		}
	}
	lines, err := textfile.ReadLines(bytes.NewReader(text))
	if err != nil {
		return false, err
	}
	r.parse(lines)
	s.warnOfRelease(r)
	return fault == nil, nil
}

// messageOf joins the text of a Release or InRelease file and its signatures.
func (s *System) messageOf(file string, text []byte) (signed.Message, error) {
	if strings.HasSuffix(file, "InRelease") {
		return signed.Inline(text)
	}
	if !s.lists.isFile(file + ".gpg") {
		return signed.Message{}, errors.New("it is not signed")
	}
	signature, err := s.lists.bytes(file + ".gpg")
	if err != nil {
		return signed.Message{}, err
	}
	return signed.Detached(text, signature)
}

func (s *System) warnOfRelease(r *release) {
	if r.isDistrusted() {
		s.root.warnf(r.source.at, "%s has trusted=no, so apt would ask before it installs from there", r.source)
	}
	if !r.source.isFlat() && r.codename != "" && !r.isCalled(r.source.suite) {
		s.root.warnf(r.source.at, "the Release file of %s is that of %s", r.source, r.codename)
	}
}

// isCalled allows for suites such as "bookworm/updates".
func (r *release) isCalled(suite string) bool {
	first, _, _ := strings.Cut(suite, "/")
	names := []string{r.codename, r.archive}
	return slices.Contains(names, suite) || slices.Contains(names, first)
}

// A waiver is an option by which a source is used despite a fault, with a warning.
type waiver string

const (
	allowInsecure  waiver = "Allow-Insecure"
	allowWeak      waiver = "Allow-Weak"
	allowDowngrade waiver = "Allow-Downgrade-To-Insecure"
)

// setting returns the key in apt.conf that stands for the option.
func (w waiver) setting() string {
	return "Acquire::" + strings.ReplaceAll(string(w), "-", "") + "Repositories"
}

// excuse returns a fault, unless the source is trusted as it is, or has the waiver.
func (s *System) excuse(r *release, w waiver, fault error) error {
	switch {
	case r.isTrusted():
		return nil
	case s.allows(r, w) || s.allows(r, allowInsecure): // that includes the lesser faults
		s.root.warnf(r.source.at, "%s is used without proof of its origin: %v", r.source, fault)
		return nil
	}
	return fault
}

// allows reports whether the setting gives a waiver, or else every line that names the suite.
func (s *System) allows(r *release, w waiver) bool {
	return s.config.isTrue(w.setting()) || r.isSetInAll(string(w))
}

func (r *release) isSetInAll(option string) bool {
	return !slices.ContainsFunc(r.entries, func(entry stanza) bool { return !isYes(entry.get(option)) })
}

func (r *release) isTrusted() bool { return r.isSetInAll("Trusted") }

func (r *release) isDistrusted() bool {
	return r.option("Trusted") != "" && !isYes(r.option("Trusted"))
}
