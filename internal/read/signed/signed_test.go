package signed_test

import (
	"crypto"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"pkg-order/internal/read/signed"
	"pkg-order/internal/test/pgptest"
)

// These tests show what the package promises. The acceptance tests hold many more
// cases against the real apt.

const text = "Suite: stable\nLabel: ours\n"

var (
	gnuPG   = signed.Rules{Verifier: signed.GnuPG, Policy: signed.GnuPGPolicy()}
	sequoia = signed.Rules{Verifier: signed.Sequoia, Policy: signed.AptSequoiaPolicy()}

	vendor   = pgptest.New(pgptest.Spec{})
	stranger = pgptest.New(pgptest.Spec{})
)

func signersOf(t *testing.T, rules signed.Rules, keyrings ...string) signed.Signers {
	t.Helper()
	signers := signed.Signers{Rules: rules}
	for _, keyring := range keyrings {
		if err := signers.Add([]byte(keyring)); err != nil {
			t.Fatal(err)
		}
	}
	return signers
}

func verify(inline string, signers signed.Signers) error {
	message, err := signed.Inline([]byte(inline))
	if err != nil {
		return err
	}
	return message.Verify(signers, time.Now())
}

// wantFault takes "" for no error.
func wantFault(t *testing.T, what string, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("%s: got %v, want %q", what, err, want)
	}
}

func TestTheTextIsAllThatIsSignedAndNothingElse(t *testing.T) {
	sound := pgptest.Inline(text, vendor)
	message, err := signed.Inline([]byte(strings.Replace(sound, "Label: ours", "- Label: ours \t\r", 1)))
	if err != nil || string(message.Text) != strings.TrimSpace(text) {
		t.Errorf("got %q, %v", message.Text, err)
	}
	signers := signersOf(t, gnuPG, vendor.Binary())
	for spoilt, want := range map[string]string{
		sound:                     "",
		"Label: theirs\n" + sound: "outside the signed text",
		sound + "Label: theirs\n": "outside the signed text",
		sound + sound:             "outside the signed text",
		sound[:len(sound)-20]:     "not a whole",
		"<html>Log in</html>":     "not a whole",
		strings.Replace(sound, "ours", "theirs", 1):     "does not match the text",
		strings.Replace(sound, "Label", "--\nLabel", 1): "begins with a dash",
	} {
		wantFault(t, spoilt, verify(spoilt, signers), want)
	}
}

func TestAHugeMessageIsRefusedBeforeAnyWork(t *testing.T) {
	sound, signature := pgptest.Inline(text, vendor), pgptest.InlineSignatures(text, vendor)
	for huge, want := range map[string]string{
		sound + strings.Repeat("\n", 2<<20):      "lines",
		sound + strings.Repeat(signature, 40):    "32 signatures",
		sound + strings.Repeat(signature, 20000): "bytes of signatures",
	} {
		wantFault(t, want, verify(huge, signersOf(t, sequoia, vendor.Binary())), want)
	}
}

func TestADetachedSignatureCoversEveryByte(t *testing.T) {
	signature := []byte(pgptest.Detached(text, vendor))
	for given, want := range map[string]string{text: "", text + "\n": "does not match"} {
		message, err := signed.Detached([]byte(given), signature)
		if err != nil {
			t.Fatal(err)
		}
		wantFault(t, given, message.Verify(signersOf(t, gnuPG, vendor.Binary()), time.Now()), want)
	}
}

func TestOneGoodSignatureIsEnough(t *testing.T) {
	stolen := stranger.Revoked(packet.KeyCompromised, -10)
	for _, rules := range []signed.Rules{gnuPG, sequoia} {
		both := pgptest.Inline(text, stranger, vendor)
		wantFault(t, "beside an unknown key", verify(both, signersOf(t, rules, vendor.Binary())), "")
		wantFault(t, "beside a revoked key", verify(both, signersOf(t, rules, stolen.Binary(), vendor.Binary())), "")
	}
}

func TestNobodyIsTrustedUnlessAdded(t *testing.T) {
	err := verify(pgptest.Inline(text, vendor, stranger), signed.Signers{})
	unknown, ok := errors.AsType[*signed.UnknownKeysError](err)
	if !ok || fmt.Sprint(unknown.Keys) != fmt.Sprint([]string{vendor.Fingerprint(), stranger.Fingerprint()}) {
		t.Errorf("got %v", err)
	}
}

func TestFingerprintsLimitTheKeys(t *testing.T) {
	sub := vendor.WithSubkey(pgptest.Spec{})
	const refused = "may not use"
	for _, c := range []struct{ fingerprint, gnuPG, sequoia string }{
		{sub.Fingerprint(), "", ""},
		{sub.SignerFingerprint(), "", refused},
		{sub.Fingerprint() + "!", refused, refused},
		{stranger.Fingerprint(), refused, refused},
	} {
		signers := signersOf(t, gnuPG, sub.Binary(), stranger.Binary())
		signers.Fingerprints = []string{c.fingerprint}
		wantFault(t, "GnuPG, "+c.fingerprint, verify(pgptest.Inline(text, sub), signers), c.gnuPG)
		signers.Rules = sequoia
		wantFault(t, "Sequoia, "+c.fingerprint, verify(pgptest.Inline(text, sub), signers), c.sequoia)
	}
}

// Keys are made 30 days ago, and sign 20 days ago.
func TestEachVerifierHasItsOwnRules(t *testing.T) {
	expiringOn := func(day pgptest.Days) pgptest.Key { return vendor.Recertified(pgptest.Spec{ExpiresOn: day}) }
	old := pgptest.New(pgptest.Spec{RSABits: 2048, Hash: crypto.SHA1})
	for _, c := range []struct {
		name           string
		key            pgptest.Key
		gnuPG, sequoia string
	}{
		{"expired before it signed", expiringOn(-25), "expired", "expired"},
		{"expired since", expiringOn(-10), "expired", ""},
		{"stolen since", vendor.Revoked(packet.KeyCompromised, -10), "revoked", "revoked"},
		{"retired since", vendor.Revoked(packet.KeyRetired, -10), "revoked", ""},
		{"ahead of the clock", vendor.On(1), "", "clock"},
		{"signs with SHA-1", old.With(crypto.SHA1), "weak hash", "weak hash"},
		{"certified with SHA-1", old, "", "certified with SHA-1"},
		{"a new subkey of that", old.WithSubkey(pgptest.Spec{}), "", "certified with SHA-1"},
		{"small", pgptest.New(pgptest.Spec{RSABits: 1024}), "", "rsa1024"},
		{"another's subkey", stranger.WithSubkeysOf(vendor.WithSubkey(pgptest.Spec{})), "no valid", "no valid"},
	} {
		message := pgptest.Inline(text, c.key)
		wantFault(t, "GnuPG, "+c.name, verify(message, signersOf(t, gnuPG, c.key.Binary())), c.gnuPG)
		wantFault(t, "Sequoia, "+c.name, verify(message, signersOf(t, sequoia, c.key.Binary())), c.sequoia)
	}
}

func TestARevocationHoldsForEveryCopyOfAKey(t *testing.T) {
	sound, stolen := vendor.Binary(), vendor.Revoked(packet.KeyCompromised, -10).Binary()
	message := pgptest.Inline(text, vendor)
	wantFault(t, "last", verify(message, signersOf(t, gnuPG, sound, stolen)), "revoked")
	wantFault(t, "first", verify(message, signersOf(t, gnuPG, stolen, sound)), "revoked")
}

func TestAPolicyHasItsDays(t *testing.T) {
	old := pgptest.New(pgptest.Spec{RSABits: 2048, Hash: crypto.SHA1})
	const section = "[hash_algorithms]\n"
	for file, want := range map[string]string{
		"":                            "SHA-1",
		section + "sha1 = 'always'":   "",
		section + "sha1 = 2001-02-01": "SHA-1",
		section + "sha1.collision_resistance = 2999-02-01":                      "SHA-1",
		section + "sha1.second_preimage_resistance = 2999-02-01":                "",
		section + "sha1 = 'always'\n[asymmetric_algorithms]\nrsa2048 = 'never'": "rsa2048",
		section + "sha1 = 'always'\ndefault_disposition = 'never'":              "weak hash SHA-256",
	} {
		policy, err := signed.ReadPolicy([]byte(file))
		if err != nil {
			t.Fatal(err)
		}
		signers := signersOf(t, signed.Rules{Verifier: signed.Sequoia, Policy: policy}, old.Binary())
		wantFault(t, file, verify(pgptest.Inline(text, old), signers), want)
	}
	for file, want := range map[string]string{section + "sha1 = 'soon'": "neither a date", "\n[hash": "line 2"} {
		_, err := signed.ReadPolicy([]byte(file))
		wantFault(t, file, err, want)
	}
}

func TestKeysAreReadInEveryForm(t *testing.T) {
	for keyring, form := range map[string]signed.Form{
		stranger.Binary() + vendor.Binary():               signed.Binary,
		vendor.WithForgedUserID().Binary():                signed.Binary,
		"ours:\n" + stranger.Armored() + vendor.Armored(): signed.Armored,
		"\ufeff" + vendor.Armored():                       signed.Armored,
		vendor.Keybox():                                   signed.Keybox,
	} {
		if got := signed.FormOf([]byte(keyring)); got != form {
			t.Errorf("got %s, want %s", got, form)
		}
		wantFault(t, string(form), verify(pgptest.Inline(text, vendor), signersOf(t, gnuPG, keyring)), "")
	}
}

func TestADamagedKeyringSaysSoAndKeepsItsSoundKeys(t *testing.T) {
	for keyring, want := range map[string]string{
		"<html>":                       "no key in ASCII armor",
		vendor.Keybox()[:100]:          "keybox is damaged",
		pgptest.Detached(text, vendor): "no public key",
		strings.ToUpper(vendor.Armored()[:40]) + "!": "armor is damaged",
	} {
		wantFault(t, want, new(signed.Signers).Add([]byte(keyring)), want)
	}
	var signers signed.Signers
	wantFault(t, "cut short", signers.Add([]byte(vendor.Binary()+stranger.Binary()[:20])), "cut short")
	wantFault(t, "the key before", verify(pgptest.Inline(text, vendor), signers), "")
}

// FuzzSigned shows that no input panics, and that no other text passes for the signed one.
func FuzzSigned(f *testing.F) {
	sub := vendor.WithSubkey(pgptest.Spec{})
	for _, keyring := range []string{sub.Binary(), sub.Armored(), sub.Keybox()} {
		f.Add([]byte(keyring), []byte(pgptest.Inline(text, sub)))
	}
	f.Fuzz(func(t *testing.T, keyring, inline []byte) {
		signers := signed.Signers{Rules: sequoia}
		_ = signers.Add(keyring) // it may be damaged
		message, err := signed.Inline(inline)
		if err == nil && message.Verify(signers, time.Now()) == nil && string(message.Text) != strings.TrimSpace(text) {
			t.Errorf("%q passes", message.Text)
		}
	})
}
