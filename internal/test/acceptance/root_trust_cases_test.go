package acceptance

import (
	"crypto"
	"net/url"
	"slices"
	"strings"

	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"pkg-order/internal/test/pgptest"
)

// The cases in which our verdict is not apt's, on purpose.
var (
	differencesFromApt3 = []string{
		// The user has said that this source needs no strong proof. apt holds only its lists to that.
		"trusted with a weak file", "a weak file allowed",
	}
	differencesFromApt2 = append([]string{
		// The key is the one that the user meant, and apt 3 reads it.
		"armor with CRLF", "a key without its empty line",
		// gpgv looks only at the first copy of a key. We join them, as apt 3 does.
		"a renewed key after its old copy", "a stolen key after its old copy",
	}, differencesFromApt3...)
)

const (
	unknownKey verdict = "may not use"
	unreadable verdict = "cannot be read"
	forgedText verdict = "does not match"
	noPurpose  verdict = "not meant for signing"
	tooWeak    verdict = "too weak"
	disagree   verdict = "which apt refuses; make them agree"
	notCovered verdict = "does not cover the file"
)

type (
	alteration = func(*repository)
	keySpec    = pgptest.Spec
)

// always is a case with one verdict for every apt.
func always(name string, v verdict, changes ...alteration) trustCase {
	return byApt(name, v, v, changes...)
}

func byApt(name string, apt2, apt3 verdict, changes ...alteration) trustCase {
	return trustCase{name, apt2, apt3, func(r *repository) {
		for _, change := range changes {
			change(r)
		}
	}}
}

func trustCases(vendor pgptest.Key) []trustCase {
	other := pgptest.New(keySpec{})
	return slices.Concat(
		keyringCases(vendor, other), keyInSourceCases(vendor, other), trustedKeyCases(vendor, other),
		keyCases(vendor), algorithmCases(vendor), messageCases(vendor, other),
		sumCases(), dateCases(vendor), waiverCases(), twoLineCases(other),
	)
}

func keyring(contents, suffix string) alteration {
	return func(r *repository) { r.keyring, r.suffix = contents, suffix }
}

func signedBy(keys ...pgptest.Key) alteration { return func(r *repository) { r.signers = keys } }

// ownKey gives the vendor another key.
func ownKey(k pgptest.Key) alteration {
	return func(r *repository) { r.keyring, r.signers = k.Armored(), []pgptest.Key{k} }
}

func inStanza(options string) alteration { return func(r *repository) { r.stanza = options } }

func alsoInStanza(option string) alteration { return func(r *repository) { r.stanza += "\n" + option } }

func inLines(options ...string) alteration { return func(r *repository) { r.lines = options } }

func inRelease(fields string) alteration { return func(r *repository) { r.fields = fields } }

func onHost(file, text string) alteration {
	return func(r *repository) {
		if r.host == nil {
			r.host = make(map[string]string)
		}
		r.host[file] = text
	}
}

func inConfig(setting string) alteration { return onHost("etc/apt/apt.conf.d/case", setting+";\n") }

func spoilt(file string, spoil func(string) string) alteration {
	return func(r *repository) {
		r.spoil = func(files map[string]string) { files[file] = spoil(files[file]) }
	}
}

func edited(file, old, text string) alteration {
	return spoilt(file, func(whole string) string { return strings.Replace(whole, old, text, 1) })
}

func appended(file, text string) alteration {
	return spoilt(file, func(whole string) string { return whole + text })
}

func lacking(file string) alteration {
	return func(r *repository) { r.spoil = func(files map[string]string) { delete(files, file) } }
}

func detached(r *repository) { r.detach = true }

func unsigned(r *repository) {
	detached(r)
	lacking("Release.gpg")(r)
}

func listSums(hashes ...crypto.Hash) alteration { return func(r *repository) { r.listSums = hashes } }

func debSums(hashes ...crypto.Hash) alteration { return func(r *repository) { r.debSums = hashes } }

func misstated(file string, hash crypto.Hash) alteration {
	return func(r *repository) {
		r.listSums = []crypto.Hash{crypto.MD5, crypto.SHA256, crypto.SHA512}
		r.misstate.file, r.misstate.hash = file, hash
	}
}

func keyringCases(vendor, other pgptest.Key) []trustCase {
	armor, binary := vendor.Armored(), vendor.Binary()
	withHeader := strings.Replace(armor, "\n", "\nVersion: GnuPG v1\nComment: the vendor's key\n", 1)
	const trustPacket = "\xb0\x02\x00\x00" // as GnuPG leaves them in its own keyrings
	return []trustCase{
		always("sound", accepted),
		always("a binary keyring", accepted, keyring(binary, ".gpg")),
		always("a binary keyring named .key", accepted, keyring(binary, ".key")),
		byApt("a binary keyring named .asc", unreadable, accepted, keyring(binary, ".asc")),
		always("a keyring with trust packets", accepted, keyring(binary+trustPacket, ".gpg")),
		always("the second key of a keyring", accepted, keyring(other.Binary()+binary, ".gpg")),
		always("a keyring that is cut short", unreadable, keyring(binary[:20], ".gpg")),
		byApt("a keybox", accepted, unreadable, keyring(vendor.Keybox(), ".gpg")),
		byApt("a keybox named .kbx", accepted, unreadable, keyring(vendor.Keybox(), ".kbx")),
		always("a keybox that is cut short", unreadable, keyring(vendor.Keybox()[:100], ".gpg")),
		byApt("armor named .gpg", unreadable, accepted, keyring(armor, ".gpg")),
		always("armor named .key", accepted, keyring(armor, ".key")),
		always("armor without a suffix", accepted, keyring(armor, "")),
		always("the second block of armor", accepted, keyring(other.Armored()+armor, ".asc")),
		always("armor with headers", accepted, keyring(withHeader, ".asc")),
		always("armor amid text", accepted, keyring("pub ed25519 Archive\n\n"+armor+"Thank you.\n", ".asc")),
		always("armor with CRLF", accepted, keyring(strings.ReplaceAll(armor, "\n", "\r\n"), ".asc")),
		always("armor without its last newline", accepted, keyring(strings.TrimSpace(armor), ".asc")),
		always("a page in place of the key", unreadable, keyring("<html>Not found</html>\n", ".asc")),
		always("an empty keyring", "it is empty", keyring("", ".gpg")),
		always("a directory as keyring", "not a regular file", inStanza("Signed-By: /etc")),
		always("a missing keyring", "is missing", inStanza("Signed-By: /nowhere.asc")),
		always("a missing keyring beside the right one", "is missing", inStanza("Signed-By: @KEYRING /nowhere.asc")),
		always("a relative keyring", "neither an absolute path", inStanza("Signed-By: vendor.asc")),
		always("another key", unknownKey+"; if that key is the publisher's, add it", signedBy(other)),
		always("a keyring on the next line", accepted, inStanza("Signed-By:\n @KEYRING")),
		always("a keyring in a line", accepted, inLines("signed-by=@KEYRING")),
		always("a keyring in quotes", accepted, inLines(`signed-by="@KEYRING"`)),
		always("a keyring with an escape", accepted, inLines("signed-by=%2f@KEYRING")),
	}
}

func keyInSourceCases(vendor, other pgptest.Key) []trustCase {
	// folded returns a key with this indent, and this line for its empty one.
	folded := func(k pgptest.Key, indent, empty string) string {
		lines := strings.NewReplacer("\n\n", "\n"+empty+indent, "\n", "\n"+indent)
		return lines.Replace(strings.TrimSpace(k.Armored()))
	}
	usual := folded(vendor, " ", " .\n")
	field := func(value string) alteration { return inStanza("Signed-By:" + value) }
	return []trustCase{
		always("a key in the source", accepted, field("\n "+usual)),
		always("a key that begins on the field's line", accepted, field(" "+usual)),
		always("a key indented by tabs", accepted, field("\n\t"+folded(vendor, "\t", "\t.\n"))),
		always("a key indented deeply", accepted, field("\n    "+folded(vendor, "    ", "    . \n"))),
		always("a key whose empty line is a space", accepted, field("\n "+folded(vendor, " ", " \n"))),
		always("a key without its empty line", accepted, field("\n "+folded(vendor, " ", ""))),
		always("a key with two empty lines", accepted, field("\n "+folded(vendor, " ", " .\n .\n"))),
		always("a key with a header", accepted, field("\n "+folded(vendor, " ", " Comment: ours\n .\n"))),
		always("a key with a comment", accepted, field("\n "+folded(vendor, " ", "# ours\n .\n"))),
		always("a key before another field", accepted, field("\n "+usual+"\nEnabled: yes")),
		always("the second key in the source", accepted, field("\n "+folded(other, " ", " .\n")+"\n "+usual)),
		always("another key in the source", unknownKey, field("\n "+folded(other, " ", " .\n"))),
		always("a damaged key in the source", unreadable, field("\n "+folded(vendor, " ", " .\n !\n"))),
		always("a key in a line", accepted, inLines("signed-by="+url.PathEscape(vendor.Armored()))),
	}
}

func trustedKeyCases(vendor, other pgptest.Key) []trustCase {
	const parts, legacy = "etc/apt/trusted.gpg.d/", "etc/apt/trusted.gpg"
	noKeyring := inStanza("")
	sub := vendor.WithSubkey(keySpec{})
	named := func(k pgptest.Key, signers string) alteration {
		return func(r *repository) {
			onHost(parts+"a.asc", k.Armored()+other.Armored())(r)
			r.signers, r.stanza = []pgptest.Key{k}, "Signed-By: "+signers
		}
	}
	return []trustCase{
		always("no key at all", unknownKey+"; if that key is the publisher's, add it", noKeyring),
		always("a trusted key", accepted, noKeyring, onHost(parts+"a.asc", vendor.Armored())),
		always("a trusted binary key", accepted, noKeyring, onHost(parts+"a.gpg", vendor.Binary())),
		always("trusted armor named .gpg", unreadable, noKeyring, onHost(parts+"a.gpg", vendor.Armored())),
		always("a trusted binary key named .asc", unreadable, noKeyring, onHost(parts+"a.asc", vendor.Binary())),
		always("a trusted keybox", unreadable, noKeyring, onHost(parts+"a.gpg", vendor.Keybox())),
		always("a trusted key named .key", unknownKey, noKeyring, onHost(parts+"a.key", vendor.Armored())),
		byApt("a trusted key with an odd name", accepted, unknownKey, noKeyring,
			onHost(parts+"a@b.gpg", vendor.Binary())),
		always("a trusted key beside a page", accepted, noKeyring,
			onHost(parts+"a.gpg", "<html>\n"), onHost(parts+"b.gpg", vendor.Binary())),
		always("a trusted key that is not the named one", unknownKey,
			onHost(parts+"a.asc", other.Armored()), signedBy(other)),
		byApt("a key in trusted.gpg", accepted, "only in", noKeyring, onHost(legacy, vendor.Binary())),
		byApt("a keybox as trusted.gpg", accepted, "only in", noKeyring, onHost(legacy, vendor.Keybox())),
		always("a key in trusted.gpg by a setting", accepted, noKeyring,
			onHost(legacy, vendor.Binary()), inConfig(`Dir::Etc::Trusted "trusted.gpg"`)),
		always("a key in trusted.gpg that is not the named one", unknownKey,
			onHost(legacy, other.Binary()), signedBy(other), inConfig(`Dir::Etc::Trusted "trusted.gpg"`)),
		always("a fingerprint", accepted, named(vendor, vendor.Fingerprint())),
		always("a fingerprint in lower case", accepted, named(vendor, strings.ToLower(vendor.Fingerprint()))),
		always("the second fingerprint", accepted, named(vendor, other.Fingerprint()+", "+vendor.Fingerprint())),
		always("another fingerprint", unknownKey, named(vendor, other.Fingerprint())),
		always("a key ID", "nor a whole fingerprint", named(vendor, vendor.Fingerprint()[24:])),
		always("a fingerprint stands for its subkeys", accepted, named(sub, sub.Fingerprint())),
		always("a fingerprint without its subkeys", unknownKey, named(sub, sub.Fingerprint()+"!")),
		byApt("an exact fingerprint", accepted, unknownKey, named(vendor, vendor.Fingerprint()+"!")),
		byApt("the fingerprint of a subkey", accepted, unknownKey, named(sub, sub.SignerFingerprint())),
		always("a keyring and its fingerprint", accepted, inStanza("Signed-By: @KEYRING "+vendor.Fingerprint())),
		always("a keyring and another fingerprint", unknownKey, inStanza("Signed-By: @KEYRING "+other.Fingerprint())),
	}
}

// keyCases count on keys being made 30 days ago, and texts signed 20 days ago.
func keyCases(vendor pgptest.Key) []trustCase {
	const expired, revoked verdict = "key that has expired", "key that was revoked"
	sub := vendor.WithSubkey(keySpec{})
	lapsed := vendor.Recertified(keySpec{ExpiresOn: -25})
	renewed := vendor.Recertified(keySpec{CertifiedOn: -22})
	stolen := vendor.Revoked(packet.KeyCompromised, -10)
	return []trustCase{
		always("a subkey", accepted, ownKey(sub)),
		always("the subkey of a key that only certifies", accepted, ownKey(sub.Recertified(keySpec{CannotSign: true}))),
		always("a subkey that is not the key's", "no valid self-signature",
			ownKey(pgptest.New(keySpec{}).WithSubkeysOf(sub))),
		always("a key with a stray subkey", accepted, ownKey(pgptest.New(keySpec{}).WithSubkeysOf(sub).ByPrimary())),
		always("a key with a forged user ID", accepted, ownKey(vendor.WithForgedUserID())),
		always("a key without a user ID", "no valid self-signature", ownKey(vendor.WithoutUserID())),
		always("a key that is not for signing", noPurpose, ownKey(vendor.Recertified(keySpec{CannotSign: true}))),
		always("a subkey that is not for signing", noPurpose, ownKey(vendor.WithSubkey(keySpec{CannotSign: true}))),
		byApt("a key without a purpose", accepted, noPurpose, ownKey(vendor.Recertified(keySpec{NoPurpose: true}))),
		byApt("a subkey without a purpose", accepted, noPurpose, ownKey(vendor.WithSubkey(keySpec{NoPurpose: true}))),

		always("a key that will expire", accepted, ownKey(vendor.Recertified(keySpec{ExpiresOn: 5}))),
		always("a key that had expired", expired, ownKey(lapsed)),
		byApt("a key that has expired since", expired, accepted, ownKey(vendor.Recertified(keySpec{ExpiresOn: -10}))),
		always("a subkey that had expired", expired, ownKey(vendor.WithSubkey(keySpec{ExpiresOn: -25}))),
		always("the subkey of a key that had expired", expired, ownKey(lapsed.WithSubkey(keySpec{}))),
		always("a key that was renewed", accepted, ownKey(lapsed.Certified(keySpec{CertifiedOn: -22}))),
		byApt("a key that was renewed since", accepted, expired, ownKey(lapsed.Certified(keySpec{CertifiedOn: -10}))),
		byApt("a key that was certified since", accepted, "only after",
			ownKey(vendor.Recertified(keySpec{CertifiedOn: -10}))),
		always("a renewed key before its old copy", accepted, keyring(renewed.Binary()+lapsed.Binary(), ".gpg")),
		always("a renewed key after its old copy", accepted, keyring(lapsed.Binary()+renewed.Binary(), ".gpg")),

		always("a stolen key", revoked, ownKey(stolen)),
		always("a stolen subkey", revoked, ownKey(sub.Revoked(packet.KeyCompromised, -10))),
		always("the subkey of a stolen key", revoked, ownKey(stolen.WithSubkey(keySpec{}))),
		always("a stolen key after its old copy", revoked, keyring(vendor.Binary()+stolen.Binary(), ".gpg")),
		always("a key revoked for no reason", revoked, ownKey(vendor.Revoked(packet.NoReason, -10))),
		always("a key that had been retired", revoked, ownKey(vendor.Revoked(packet.KeyRetired, -25))),
		byApt("a key that was retired since", revoked, accepted, ownKey(vendor.Revoked(packet.KeyRetired, -10))),
	}
}

func algorithmCases(vendor pgptest.Key) []trustCase {
	small, rsa := pgptest.New(keySpec{RSABits: 1024}), pgptest.New(keySpec{RSABits: 2048})
	old := rsa.Recertified(keySpec{Hash: crypto.SHA1})
	policy := func(text string) alteration { return onHost(sequoiaPolicy, text) }
	takesOldKeys := policy("[hash_algorithms]\nsha1.second_preimage_resistance = 2999-02-01 # for the vendor\n")
	return []trustCase{
		always("RSA", accepted, ownKey(rsa)),
		byApt("a small key", accepted, tooWeak, ownKey(small)),
		byApt("the subkey of a small key", accepted, tooWeak, ownKey(small.WithSubkey(keySpec{}))),
		byApt("a small subkey", accepted, tooWeak, ownKey(vendor.WithSubkey(keySpec{RSABits: 1024}))),
		always("SHA-1", "weak hash SHA-1", ownKey(rsa.With(crypto.SHA1))),
		byApt("SHA-224", accepted, "weak hash SHA-224", ownKey(rsa.With(crypto.SHA224))),
		always("SHA-384", accepted, ownKey(rsa.With(crypto.SHA384))),
		always("SHA-512", accepted, ownKey(vendor.With(crypto.SHA512))),
		byApt("a key certified with SHA-1", accepted, tooWeak, ownKey(old)),
		byApt("a key certified with SHA-224", accepted, tooWeak, ownKey(rsa.Recertified(keySpec{Hash: crypto.SHA224}))),
		always("an old key that is certified anew", accepted, ownKey(old.Certified(keySpec{CertifiedOn: -25}))),
		always("a key certified with SHA-1 later on", accepted,
			ownKey(rsa.Certified(keySpec{Hash: crypto.SHA1, CertifiedOn: -25}))),
		byApt("a new subkey of an old key", accepted, tooWeak, ownKey(old.WithSubkey(keySpec{}))),
		byApt("a subkey bound with SHA-1", accepted, tooWeak, ownKey(rsa.WithSubkey(keySpec{Hash: crypto.SHA1}))),
		byApt("a subkey that consents with SHA-1", accepted, tooWeak,
			ownKey(rsa.WithSubkey(keySpec{RSABits: 2048, ConsentHash: crypto.SHA1}))),

		always("an old key that the policy takes", accepted, ownKey(old), takesOldKeys),
		always("SHA-1 where the policy takes old keys", "weak hash", ownKey(rsa.With(crypto.SHA1)), takesOldKeys),
		byApt("SHA-1 that the policy takes", "weak hash", accepted,
			ownKey(rsa.With(crypto.SHA1)), policy("[hash_algorithms]\nsha1 = 'always'\n")),
		always("a small key that the policy takes", accepted,
			ownKey(small), policy("[asymmetric_algorithms]\nrsa1024 = 'always'\n")),
		byApt("RSA that the policy refuses", accepted, tooWeak,
			ownKey(rsa), policy("[asymmetric_algorithms]\nrsa2048 = 'never'\n")),
		byApt("a hash that the policy leaves out", accepted, "weak hash",
			policy("[hash_algorithms]\ndefault_disposition = 'never'\nsha512 = 'always'\n")),
		always("a key that the policy names", accepted,
			policy("[asymmetric_algorithms]\ndefault_disposition = 'never'\ncv25519 = 'always'\n")),
		always("SHA-224 under another policy", accepted, ownKey(rsa.With(crypto.SHA224)), takesOldKeys),
		byApt("a damaged policy", accepted, "apt-sequoia.config", policy("[hash_algorithms\n")),
		byApt("SHA-1 that a setting takes", accepted, "weak hash",
			ownKey(rsa.With(crypto.SHA1)), inConfig(`APT::Hashes::SHA1::Weak "yes"`)),
		byApt("a hash that a setting refuses", "weak hash", accepted,
			ownKey(vendor.With(crypto.SHA512)), inConfig(`APT::Hashes::SHA512::Untrusted "yes"`)),
	}
}

func messageCases(vendor, other pgptest.Key) []trustCase {
	const outside verdict = "outside the signed text"
	lapsed := other.Recertified(keySpec{ExpiresOn: -25})
	both := func(k pgptest.Key) alteration { return keyring(vendor.Armored()+k.Armored(), ".asc") }
	withCRLF := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	return []trustCase{
		always("an unknown signer first", accepted, signedBy(other, vendor)),
		always("an unknown signer last", accepted, signedBy(vendor, other)),
		always("an expired signer first", accepted, both(lapsed), signedBy(lapsed, vendor)),
		byApt("a forged signature beside a good one", forgedText, accepted,
			both(other), appended("InRelease", pgptest.InlineSignatures("another text\n", other))),
		always("a changed text", forgedText, edited("InRelease", "Label: a", "Label: b")),
		always("text before", outside, edited("InRelease", "", "Label: b\n\n")),
		always("an empty line before", outside, edited("InRelease", "", "\n")),
		always("text after", outside, appended("InRelease", "Label: b\n")),
		always("an empty line after", outside, appended("InRelease", "\n")),
		always("cut short", "not a whole", edited("InRelease", "-----END PGP SIGNATURE-----", "")),
		always("CRLF", accepted, spoilt("InRelease", withCRLF)),
		always("spaces at the end of a line", accepted, edited("InRelease", "Label: a", "Label: a \t")),
		always("a line that is escaped", accepted, edited("InRelease", "Label: a", "- Label: a")),
		always("no Hash header", accepted, edited("InRelease", "Hash: SHA256\n", "")),
		always("a wrong Hash header", accepted, edited("InRelease", "Hash: SHA256", "Hash: SHA1")),
		always("another header", accepted, edited("InRelease", "Hash:", "Charset: UTF-8\nHash:")),
		always("a header in the signature", accepted,
			edited("InRelease", "SIGNATURE-----\n", "SIGNATURE-----\nVersion: 1\n")),
		always("detached", accepted, detached),
		always("detached and changed", forgedText, detached, edited("Release", "Label: a", "Label: b")),
		always("detached with CRLF", accepted, detached, spoilt("Release.gpg", withCRLF)),
		always("detached with an empty line after", "not in ASCII armor", detached, appended("Release.gpg", "\n")),
		always("unsigned", "not signed", unsigned),
		always("no Release file", "to do without it", lacking("InRelease")),
	}
}

func sumCases() []trustCase {
	const gz = "Packages.gz"
	return []trustCase{
		always("lists without sums", "no SHA256 sums", listSums()),
		always("lists with only MD5", "weak MD5Sum", listSums(crypto.MD5)),
		always("lists with only SHA-1", "weak SHA1", listSums(crypto.MD5, crypto.SHA1)),
		always("lists with only SHA512", accepted, listSums(crypto.SHA512)),
		always("lists with every sum", accepted, listSums(crypto.MD5, crypto.SHA1, crypto.SHA256, crypto.SHA512)),
		always("a list with a wrong SHA512", "SHA512 is not", misstated(gz, crypto.SHA512)),
		always("a list with a wrong SHA256", "SHA256 is not", misstated(gz, crypto.SHA256)),
		always("a list with a wrong MD5", "MD5Sum is not", misstated(gz, crypto.MD5)),
		always("contents with a wrong SHA256", "unpacked, its SHA256 is not", misstated("Packages", crypto.SHA256)),
		always("contents with a wrong MD5", "unpacked, its MD5Sum is not", misstated("Packages", crypto.MD5)),
		always("a changed list", "its size is not", spoilt(gz, func(string) string { return gzipped("Package: b\n") })),
		always("a file without a sum", "no sum for a 1", debSums()),
		always("a file with only MD5", "only a weak sum", debSums(crypto.MD5)),
		always("a file with only SHA-1", notCovered, debSums(crypto.MD5, crypto.SHA1)),
		always("a file with only SHA512", accepted, debSums(crypto.SHA512)),
		always("a file with a sum that a setting refuses", notCovered,
			debSums(crypto.SHA512), inConfig(`APT::Hashes::SHA512::Untrusted "yes"`)),
	}
}

func dateCases(vendor pgptest.Key) []trustCase {
	stale := inRelease("Valid-Until: " + date(-1))
	early := signedBy(vendor.On(1))
	brief := vendor
	brief.SignatureExpiresOn = -10
	return []trustCase{
		always("not yet expired", accepted, inRelease("Valid-Until: "+date(1))),
		always("expired", "expired on", stale),
		always("expired but unchecked", accepted, stale, alsoInStanza("Check-Valid-Until: no")),
		always("expired but extended", accepted, stale, alsoInStanza("Valid-Until-Min: 9000000")),
		always("too old for the source", "expired on", alsoInStanza("Valid-Until-Max: 60")),
		always("an expiry that is no date", "not a date", inRelease("Valid-Until: soon")),
		always("from the future", "not valid until", inRelease("Date: "+date(1))),
		always("from the future but unchecked", accepted, inRelease("Date: "+date(1)), alsoInStanza("Check-Date: no")),
		always("a signature that has expired", "has expired", signedBy(brief)),
		byApt("a signature ahead of the clock", accepted, "after this machine's clock", early),
		byApt("a signature ahead of the clock but unchecked", accepted, "after this machine's clock",
			early, alsoInStanza("Check-Date: no")),
	}
}

func waiverCases() []trustCase {
	trusted := alsoInStanza("Trusted: yes")
	insecure, weak := inLines("allow-insecure=yes signed-by=@KEYRING"), inLines("allow-weak=yes signed-by=@KEYRING")
	return []trustCase{
		always("trusted and unsigned", accepted, trusted, unsigned),
		always("trusted and changed", accepted, trusted, edited("InRelease", "Label: a", "Label: b")),
		always("trusted without Release", accepted, trusted, lacking("InRelease")),
		always("trusted with weak lists", accepted, trusted, listSums(crypto.MD5)),
		always("trusted with a wrong sum", "SHA512 is not", trusted, misstated("Packages.gz", crypto.SHA512)),
		always("trusted and expired", "expired on", trusted, inRelease("Valid-Until: "+date(-1))),
		always("trusted with a weak file", accepted, trusted, debSums(crypto.MD5)),
		always("trusted in capitals", "not signed", inLines("Trusted=yes"), unsigned),
		always("insecure and unsigned", accepted, insecure, unsigned),
		always("insecure without Release", accepted, insecure, lacking("InRelease")),
		always("insecure with weak lists", accepted, insecure, listSums(crypto.MD5)),
		always("insecure and unsigned with weak lists", accepted, insecure, unsigned, listSums(crypto.MD5)),
		always("insecure with a weak file", notCovered, insecure, debSums(crypto.MD5)),
		always("insecure in a stanza", "not signed", alsoInStanza("Allow-Insecure: yes"), unsigned),
		always("insecure by a setting", accepted, inConfig(`Acquire::AllowInsecureRepositories "yes"`), unsigned),
		always("insecure by a setting despite the source", accepted,
			inConfig(`Acquire::AllowInsecureRepositories "yes"`), inLines("allow-insecure=no"), unsigned),
		always("weak lists allowed", accepted, weak, listSums(crypto.MD5)),
		always("weak lists allowed in a stanza", "weak MD5Sum", alsoInStanza("Allow-Weak: yes"), listSums(crypto.MD5)),
		always("weak lists allowed but unsigned", "not signed", weak, unsigned),
		always("a weak file allowed", accepted, weak, debSums(crypto.MD5)),
	}
}

func twoLineCases(other pgptest.Key) []trustCase {
	const key = "signed-by=@KEYRING "
	first := func(option string) alteration { return inLines(key+option, key) }
	second := func(option string) alteration { return inLines(key, key+option) }
	return []trustCase{
		always("two lines that agree", accepted, inLines(key+"trusted=yes", key+"trusted=true")),
		always("two lines for other architectures", accepted, first("arch=amd64")),
		always("only the first line trusted", disagree, first("trusted=yes")),
		always("only the second line trusted", disagree, second("trusted=yes")),
		always("only one line distrusted", disagree, second("trusted=no")),
		always("only one line insecure", disagree, second("allow-insecure=yes")),
		always("only one line not insecure", accepted, second("allow-insecure=no")),
		always("only one line weak", disagree, first("allow-weak=yes")),
		always("only one line may become insecure", disagree, first("allow-downgrade-to-insecure=yes")),
		always("only one line without dates", disagree, second("check-date=no")),
		always("only one line without expiry", disagree, first("check-valid-until=no")),
		always("only the first line with a span", disagree, first("valid-until-min=9")),
		always("only the second line with a span", accepted, second("valid-until-min=9")),
		always("only one line with another InRelease", disagree, second("inrelease-path=InRelease")),
		byApt("only the first line with a key", disagree, accepted, inLines(key, "arch=amd64")),
		always("only the second line with a key", accepted, inLines("arch=amd64", key)),
		byApt("only the first line with a key but signed by a trusted one", disagree, unknownKey,
			inLines(key, "arch=amd64"), onHost("etc/apt/trusted.gpg.d/a.asc", other.Armored()), signedBy(other)),
		always("other keys around a line without one", disagree, inLines(key, "arch=amd64", "signed-by=/other.gpg")),
		always("two lines with other keys", disagree, inLines(key, "signed-by=/other.gpg")),
	}
}
