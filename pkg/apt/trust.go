package apt

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/read/signed"
	"pkg-order/internal/util/textfile"
	"pkg-order/pkg/job"
)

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
	if err := r.checkOptionsAgree(); err != nil {
		return nil, err
	}
	authentic, err := s.authenticate(r)
	if err != nil {
		return nil, err
	}
	if err := s.checkDates(r); err != nil {
		return nil, err
	}
	if authentic && len(r.files) == 0 && !r.fields.has("SHA256") && !r.fields.has("SHA512") {
		if err := s.excuse(r, "Allow-Weak", errors.New("the Release file has no SHA256 sums")); err != nil {
			return nil, err
		}
		authentic = false
	}
	return s.checkLists(r, !authentic || r.isTrusted())
}

func (s *System) fetchAgain() string {
	return "fetch the lists with " + s.options.Spell.Of(job.UpdateOption)
}

// checkOptionsAgree refuses, as apt does, a suite that one line trusts more than
// another.
func (r *release) checkOptionsAgree() error {
	for _, option := range []string{"Signed-By", "Trusted", "Check-Valid-Until", "Check-Date"} {
		first := r.option(option)
		for _, entry := range r.entries {
			value := entry.get(option)
			a, aKnown := truth(first)
			b, bKnown := truth(value)
			if value != "" && !slices.Equal(items(value), items(first)) && !(aKnown && bKnown && a == b) {
				return fmt.Errorf("%s gives this suite another %s", entry.at, option)
			}
		}
	}
	return nil
}

// authenticate reads the Release file, of which only the signed text counts. It
// returns false if the source has been excused from having a good signature.
func (s *System) authenticate(r *release) (authentic bool, err error) {
	file := s.releaseFile(r)
	if file == "" {
		return false, s.excuse(r, "Allow-Insecure", fmt.Errorf("%s has no Release file for it; %s", s.options.Lists, s.fetchAgain()))
	}
	text, err := s.lists.bytes(file)
	if err != nil {
		return false, err
	}
	var message signed.Message
	if strings.HasSuffix(file, "InRelease") {
		message, err = signed.Inline(text)
	} else if detached, readErr := s.lists.bytes(file + ".gpg"); readErr != nil {
		err = errors.New("it is not signed")
	} else {
		message, err = signed.Detached(text, detached)
	}
	if err == nil {
		text, err = message.Text, s.verify(r, message)
	}
	if authentic = err == nil; !authentic {
		if err := s.excuse(r, "Allow-Insecure", fmt.Errorf("%s is refused: %w", s.lists.name(file), err)); err != nil {
			return false, err
		}
	}
	if trusted, isSet := truth(r.option("Trusted")); isSet && !trusted {
		s.root.warnf(r.source.at, "%s has trusted=no, so apt would ask before it installs from there", r.source)
	}
	lines, err := textfile.ReadLines(bytes.NewReader(text))
	r.parse(lines)
	if suite := r.source.suite; !r.source.isFlat() && r.codename != "" && !r.isCalled(suite) {
		s.root.warnf(r.source.at, "the Release file of %s is that of %s", r.source, r.codename)
	}
	return authentic, err
}

// isCalled allows for suites such as "bookworm/updates".
func (r *release) isCalled(suite string) bool {
	first, _, _ := strings.Cut(suite, "/")
	return slices.ContainsFunc([]string{r.codename, r.archive}, func(name string) bool { return name == suite || name == first })
}

// excuse returns a fault, unless the source is trusted as it is, or an option
// allows that fault with a warning.
func (s *System) excuse(r *release, option string, fault error) error {
	switch {
	case r.isTrusted():
		return nil
	case s.allows(r, option):
		s.root.warnf(r.source.at, "%s is used without proof of its origin: %v", r.source, fault)
		return nil
	}
	return fault
}

func (r *release) isTrusted() bool {
	trusted, _ := truth(r.option("Trusted"))
	return trusted
}

func (s *System) allows(r *release, option string) bool {
	return s.switchOf(r, option, "Acquire::"+strings.ReplaceAll(option, "-", "")+"Repositories", false)
}

// switchOf returns a source's option, or else a setting, or else the standard.
func (s *System) switchOf(r *release, option, key string, standard bool) bool {
	if value, ok := truth(cmp.Or(r.option(option), s.config.get(key).value)); ok {
		return value
	}
	return standard
}
