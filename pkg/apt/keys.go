package apt

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"pkg-order/internal/read/signed"
	"pkg-order/internal/util/prose"
)

var fingerprint = regexp.MustCompile(`^(?:[[:xdigit:]]{40}|[[:xdigit:]]{64})!?$`)

// A keychain holds the keys that one source may use.
type keychain struct {
	signed.Signers
	unread []error // one for each keyring that could not be read, or only in part
	isOwn  bool    // the source names its keys, so those that the root trusts do not count
}

// verify checks a Release file against the keys that its source may use.
func (s *System) verify(r *release, message signed.Message) error {
	keys, err := s.keysOf(r)
	if err != nil {
		return err
	}
	err = message.Verify(keys.Signers, time.Now())
	if unknown, isUnknown := errors.AsType[*signed.UnknownKeysError](err); isUnknown {
		return s.explainUnknown(unknown, keys, message)
	}
	for _, fault := range keys.unread {
		s.warnOnce(fault.Error())
	}
	return err
}

// explainUnknown says what to do about a signature for which there is no key.
func (s *System) explainUnknown(unknown *signed.UnknownKeysError, keys *keychain, message signed.Message) error {
	if keys.unread != nil {
		faults := strings.Join(prose.Map(keys.unread, error.Error), "; ")
		return fmt.Errorf("the signature of %s cannot be checked: %s", strings.Join(unknown.Keys, " and of "), faults)
	}
	if keys.isOwn {
		return fmt.Errorf("%w; if that key is the publisher's, add it to the source's Signed-By", unknown)
	}
	legacy := s.config.path(trustedFile)
	if s.wouldVouch(legacy, keys.Signers, message) {
		return fmt.Errorf("its key is only in %s, which apt does not read from %s on; "+
			"name the key in the source's Signed-By", s.root.name(legacy), firstAptWithoutTrustedGPG)
	}
	return fmt.Errorf("%w; if that key is the publisher's, add it to the root: "+
		"in the source's Signed-By, or else in etc/apt/trusted.gpg.d", unknown)
}

// wouldVouch reports whether a message would be accepted with one more keyring.
func (s *System) wouldVouch(file string, signers signed.Signers, message signed.Message) bool {
	keyring, err := s.root.bytes(file)
	return err == nil && signers.Add(keyring) == nil && message.Verify(signers, time.Now()) == nil
}

// keysOf reads Signed-By, which holds a key, or else keyrings and fingerprints. If it
// has neither key nor keyring, the root's trusted keyrings count.
func (s *System) keysOf(r *release) (*keychain, error) {
	rules, err := s.signatureRules()
	if err != nil {
		return nil, err
	}
	keys := &keychain{Signers: signed.Signers{Rules: rules}}
	entry := r.entryWith("Signed-By")
	if text := entry.text("Signed-By"); strings.Contains(text, "-----BEGIN PGP PUBLIC KEY BLOCK-----") {
		keys.isOwn = true
		if err := keys.Add([]byte(text)); err != nil {
			keys.unread = []error{fmt.Errorf("the key in Signed-By at %s cannot be read: %w", entry.at, err)}
		}
		return keys, nil
	}
	for _, item := range items(entry.get("Signed-By")) {
		switch {
		case fingerprint.MatchString(item):
			keys.Fingerprints = append(keys.Fingerprints, item)
		case !path.IsAbs(item):
			return nil, fmt.Errorf("Signed-By has %q, which is neither an absolute path nor a whole fingerprint", item)
		default:
			keys.isOwn = true
			if err := s.addNamedKeyring(keys, item); err != nil {
				return nil, err
			}
		}
	}
	if !keys.isOwn {
		s.addTrustedKeyrings(keys)
	}
	return keys, nil
}

// addNamedKeyring returns an error if there is no such file, for which apt refuses the source.
func (s *System) addNamedKeyring(keys *keychain, file string) error {
	info, err := os.Stat(s.root.locate(file))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("Signed-By names %s, which is missing; copy it from that system", s.root.name(file))
	case err == nil && !info.Mode().IsRegular():
		keys.noteUnread(s.root.name(file), errors.New("it is not a regular file"))
	case err == nil && info.Size() == 0: // as a download that has failed leaves it
		keys.noteUnread(s.root.name(file), errors.New("it is empty"))
	default:
		s.addKeyring(keys, file, s.formsOfNamed(file, keys.Rules.Verifier))
	}
	return nil
}

func (s *System) addTrustedKeyrings(keys *keychain) {
	files, oddlyNamed := s.root.parts(s.config.path(trustedParts), ".gpg", ".asc")
	if !s.aptIsAtLeast(firstAptWithoutAptKey) {
		files = append(files, oddlyNamed...)
	}
	for _, file := range files {
		switch path.Ext(file) {
		case ".gpg":
			s.addKeyring(keys, file, []signed.Form{signed.Binary})
		case ".asc":
			s.addKeyring(keys, file, []signed.Form{signed.Armored})
		}
	}
	legacy := s.config.path(trustedFile)
	readsLegacy := !s.aptIsAtLeast(firstAptWithoutTrustedGPG) || s.config.get(trustedFile.key).value != ""
	if readsLegacy && s.root.isFile(legacy) {
		s.addKeyring(keys, legacy, s.formsOfNamed(legacy, keys.Rules.Verifier))
	}
}

// formsOfNamed returns the forms in which apt reads a keyring that it is given by name.
func (s *System) formsOfNamed(file string, verifier signed.Verifier) []signed.Form {
	switch {
	case verifier == signed.Sequoia:
		return []signed.Form{signed.Binary, signed.Armored}
	case path.Ext(file) == ".asc":
		return []signed.Form{signed.Armored}
	case s.aptIsAtLeast(firstAptWithoutAptKey):
		return []signed.Form{signed.Binary}
	case path.Ext(file) == ".gpg":
		return []signed.Form{signed.Binary, signed.Keybox}
	}
	return []signed.Form{signed.Binary, signed.Keybox, signed.Armored}
}

// addKeyring adds the keys in a file if it has one of the given forms, and else notes why not.
func (s *System) addKeyring(keys *keychain, file string, forms []signed.Form) {
	keyring, err := s.root.bytes(file)
	if errors.Is(err, fs.ErrPermission) {
		err = fs.ErrPermission // without the name of the file
	}
	if err == nil && len(keyring) > 0 {
		err = keys.addInForm(keyring, forms)
	}
	if err != nil {
		keys.noteUnread(s.root.name(file), err)
	}
}

func (keys *keychain) noteUnread(name string, why error) {
	keys.unread = append(keys.unread, fmt.Errorf("the keyring %s cannot be read: %w", name, why))
}

func (keys *keychain) addInForm(keyring []byte, forms []signed.Form) error {
	form := signed.FormOf(keyring)
	if slices.Contains(forms, form) {
		return keys.Add(keyring)
	}
	var elsewhere signed.Signers
	if err := elsewhere.Add(keyring); err != nil {
		return err // it is no keyring in any form
	}
	return fmt.Errorf("it is %s, but under that name that system's apt needs it to be %s", form, forms[0])
}
