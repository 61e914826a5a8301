// Package pgptest makes OpenPGP keys and signatures, sound and faulty. All is made in
// memory, so only a wrong test can make it fail, and then it panics.
package pgptest

import (
	"bytes"
	"cmp"
	"crypto"
	"crypto/sha1"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

// Days counts from today. Those in the past are negative.
type Days int

// The days on which keys are made and texts are signed, unless a test says otherwise.
const (
	madeOn   Days = -30
	signedOn Days = -20
)

const secondsInDay = 24 * 60 * 60

// Time returns this hour of that day.
func (d Days) Time() time.Time { return time.Now().AddDate(0, 0, int(d)).Truncate(time.Second) }

// A Spec describes a key and its self-signature. The zero value is a sound Ed25519 key.
type Spec struct {
	RSABits     int
	Hash        crypto.Hash // of the self-signature
	ConsentHash crypto.Hash // of a subkey's signature on its primary key
	CertifiedOn Days
	ExpiresOn   Days
	CannotSign  bool
	NoPurpose   bool // the self-signature has no flags, as in old keys
}

// A Key is a primary key with its user IDs and subkeys. Its methods change a copy.
type Key struct {
	// Hash and SignsOn are for the signatures that it makes on texts.
	Hash    crypto.Hash
	SignsOn Days
	// SignatureExpiresOn, if set, ends the life of those signatures.
	SignatureExpiresOn Days

	primary *packet.PrivateKey
	signer  *packet.PrivateKey // the last subkey, or else the primary key
	// The packets come in this order.
	revocations, userIDs, subkeys string
}

const userID = "Archive <archive@example.org>"

// config leaves out the salt, which would rule out the weak hashes.
func config() *packet.Config {
	return &packet.Config{NonDeterministicSignaturesViaNotation: new(false), Time: madeOn.Time}
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func serialize(p interface{ Serialize(io.Writer) error }) string {
	var out strings.Builder
	must(p.Serialize(&out))
	return out.String()
}

func generate(spec Spec) *packet.PrivateKey {
	c := config()
	c.Algorithm = packet.PubKeyAlgoEdDSA
	if spec.RSABits != 0 {
		c.Algorithm, c.RSABits = packet.PubKeyAlgoRSA, spec.RSABits
	}
	entity, err := openpgp.NewEntity("Archive", "", "", c)
	must(err)
	return entity.PrivateKey
}

func newSignature(kind packet.SignatureType, by *packet.PrivateKey, hash crypto.Hash, on Days) *packet.Signature {
	return &packet.Signature{
		Version: 4, SigType: kind, Hash: cmp.Or(hash, crypto.SHA256), CreationTime: on.Time(),
		PubKeyAlgo: by.PubKeyAlgo, IssuerKeyId: &by.KeyId,
	}
}

func (k Key) newBinding(kind packet.SignatureType, spec Spec) *packet.Signature {
	binding := newSignature(kind, k.primary, spec.Hash, cmp.Or(spec.CertifiedOn, madeOn))
	binding.FlagsValid = !spec.NoPurpose
	binding.FlagCertify = kind != packet.SigTypeSubkeyBinding
	binding.FlagSign = !spec.CannotSign
	if spec.ExpiresOn != 0 {
		binding.KeyLifetimeSecs = new(uint32(spec.ExpiresOn-madeOn) * secondsInDay)
	}
	return binding
}

// New returns a primary key with one user ID.
func New(spec Spec) Key {
	primary := generate(spec)
	return Key{Hash: crypto.SHA256, SignsOn: signedOn, primary: primary, signer: primary}.Recertified(spec)
}

// Certified adds a self-signature to the last user ID.
func (k Key) Certified(spec Spec) Key {
	binding := k.newBinding(packet.SigTypePositiveCert, spec)
	must(binding.SignUserId(userID, &k.primary.PublicKey, k.primary, config()))
	k.userIDs += serialize(binding)
	return k
}

// Recertified puts a self-signature in place of all earlier ones.
func (k Key) Recertified(spec Spec) Key {
	k.userIDs = serialize(&packet.UserId{Id: userID})
	return k.Certified(spec)
}

// WithoutUserID leaves the bare key.
func (k Key) WithoutUserID() Key {
	k.userIDs = ""
	return k
}

// WithForgedUserID adds a user ID whose self-signature is that of another.
func (k Key) WithForgedUserID() Key {
	k.userIDs += strings.Replace(k.userIDs, "Archive", "Forgery", 1)
	return k
}

// WithSubkey adds a subkey, which then makes the signatures.
func (k Key) WithSubkey(spec Spec) Key {
	k.signer = generate(spec)
	k.signer.IsSubkey = true
	subkey := &k.signer.PublicKey
	consent := newSignature(packet.SigTypePrimaryKeyBinding, k.signer, spec.ConsentHash, madeOn)
	must(consent.CrossSignKey(subkey, &k.primary.PublicKey, k.signer, config()))
	binding := k.newBinding(packet.SigTypeSubkeyBinding, spec)
	binding.EmbeddedSignature = consent
	must(binding.SignKey(subkey, k.primary, config()))
	k.subkeys += serialize(subkey) + serialize(binding)
	return k
}

// WithSubkeysOf adds another key's subkeys, which k has never signed, and signs with the last.
func (k Key) WithSubkeysOf(other Key) Key {
	k.subkeys += other.subkeys
	k.signer = other.signer
	return k
}

// ByPrimary lets the primary key make the signatures.
func (k Key) ByPrimary() Key {
	k.signer = k.primary
	return k
}

// Revoked revokes the key that makes the signatures.
func (k Key) Revoked(reason packet.ReasonForRevocation, on Days) Key {
	revocation := newSignature(packet.SigTypeKeyRevocation, k.primary, 0, on)
	revocation.RevocationReason = &reason
	if k.signer == k.primary {
		must(revocation.RevokeKey(&k.primary.PublicKey, k.primary, config()))
		k.revocations += serialize(revocation)
		return k
	}
	revocation.SigType = packet.SigTypeSubkeyRevocation
	must(revocation.RevokeSubkey(&k.signer.PublicKey, k.primary, config()))
	k.subkeys += serialize(revocation)
	return k
}

// With sets the hash of the signatures on texts.
func (k Key) With(hash crypto.Hash) Key {
	k.Hash = hash
	return k
}

// On sets the day of the signatures on texts.
func (k Key) On(day Days) Key {
	k.SignsOn = day
	return k
}

// Fingerprint is that of the primary key.
func (k Key) Fingerprint() string { return fmt.Sprintf("%X", k.primary.Fingerprint) }

// SignerFingerprint is that of the key that makes the signatures.
func (k Key) SignerFingerprint() string { return fmt.Sprintf("%X", k.signer.Fingerprint) }

// Binary returns the public key as a keyring.
func (k Key) Binary() string {
	return serialize(&k.primary.PublicKey) + k.revocations + k.userIDs + k.subkeys
}

// Armored returns the public key in ASCII armor.
func (k Key) Armored() string { return inArmor(openpgp.PublicKeyType, k.Binary()) }

// Keybox returns a primary key in the least keybox that GnuPG reads.
func (k Key) Keybox() string {
	const headerSize, tableSize = 32, 78
	block := k.Binary()
	record := bigEndian(
		uint32(tableSize+len(block)+sha1.Size), []byte{2, 1, 0, 0}, uint32(tableSize), uint32(len(block)),
		[]uint16{1, 28}, k.primary.Fingerprint, []uint32{32, 0}, // one key, and where its ID stands
		[]uint16{0, 0, 12, 0, 4}, [20]byte{}, // no serial number, user IDs, signatures or trust
		[]byte(block),
	)
	header := bigEndian(uint32(headerSize), []byte{1, 1, 0, 2}, []byte("KBXf"), [20]byte{})
	sum := sha1.Sum(record)
	return string(header) + string(record) + string(sum[:])
}

func bigEndian(values ...any) []byte {
	var out bytes.Buffer
	for _, value := range values {
		must(binary.Write(&out, binary.BigEndian, value))
	}
	return out.Bytes()
}

func inArmor(kind, packets string) string {
	var out bytes.Buffer
	w, err := armor.Encode(&out, kind, nil)
	must(err)
	fmt.Fprint(w, packets)
	must(w.Close())
	return out.String() + "\n"
}

func sign(kind packet.SignatureType, text string, keys []Key) string {
	var packets string
	for _, k := range keys {
		signature := newSignature(kind, k.signer, k.Hash, k.SignsOn)
		if k.SignatureExpiresOn != 0 {
			signature.SigLifetimeSecs = new(uint32(k.SignatureExpiresOn-k.SignsOn) * secondsInDay)
		}
		sum := k.Hash.New()
		fmt.Fprint(sum, text)
		must(signature.Sign(sum, k.signer, config()))
		packets += serialize(signature)
	}
	return inArmor(openpgp.SignatureType, packets)
}

// Detached returns the file that signs a text, as Release.gpg signs Release.
func Detached(text string, keys ...Key) string { return sign(packet.SigTypeBinary, text, keys) }

// Inline returns a text with its signatures, as in InRelease.
func Inline(text string, keys ...Key) string {
	hash := strings.ReplaceAll(keys[0].Hash.String(), "-", "")
	return "-----BEGIN PGP SIGNED MESSAGE-----\nHash: " + hash + "\n\n" + text + InlineSignatures(text, keys...)
}

// InlineSignatures returns the block of signatures that follows the text in [Inline].
func InlineSignatures(text string, keys ...Key) string {
	canonical := strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\r\n")
	return sign(packet.SigTypeText, canonical, keys)
}
