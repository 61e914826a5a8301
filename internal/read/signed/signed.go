// Package signed checks OpenPGP signatures as apt does. A text is accepted if one
// signature is good. Those by unknown, expired, revoked or weak keys, or with a weak
// hash, count for nothing: archives sign with several keys, so that old and new
// hosts each know one.
//
// apt leaves the check to one of two programs, which differ; see [Verifier]. The
// OpenPGP library does the arithmetic, but has the rules of neither.
package signed

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"pkg-order/internal/read/input"
)

// A Message is a text with its signatures.
type Message struct {
	// Text is all that the signatures cover, and nothing else.
	Text       []byte
	signatures []byte // in packets
}

// Signers says whose signatures count. The zero value trusts nobody.
type Signers struct {
	Rules Rules
	// Fingerprints, if there are any, limit the keys to those that they name.
	Fingerprints []string

	keys []*key
}

// An UnknownKeysError says that the signers have none of the keys that signed.
type UnknownKeysError struct {
	// Keys has the fingerprints or, for old signatures, the key IDs.
	Keys []string
}

func (e *UnknownKeysError) Error() string {
	return fmt.Sprintf("the signature of %s is by a key that this source may not use", strings.Join(e.Keys, " and of "))
}

var (
	errDamaged     = errors.New("its signature is damaged")
	errUnsupported = errors.New("a signature is damaged, or of a kind that is too weak or too old")

	// These end a sentence that begins "the signature of KEY".
	errForged     = errors.New("does not match the text")
	errUnknownKey = errors.New("is by a key that this source may not use")
)

// Verify returns nil if the signers vouch for the text, and else says why not.
func (m Message) Verify(signers Signers, now time.Time) error {
	if len(m.signatures) > maxSignatureBytes {
		return input.PastLimit(maxSignatureBytes, "bytes of signatures")
	}
	packets, err := splitPackets(m.signatures)
	if err != nil || len(packets) == 0 {
		return errDamaged
	}
	if len(packets) > maxSignatures {
		return input.PastLimit(maxSignatures, "signatures")
	}
	var reasons, unknownKeys []string
	for _, raw := range packets {
		signature := parseSignature(raw)
		if signature == nil || signature.IssuerKeyId == nil {
			reasons = append(reasons, errUnsupported.Error())
			continue
		}
		fault := m.check(signature, signers, now)
		if fault == nil {
			continue
		}
		reason := fmt.Errorf("the signature of %s %w", issuerOf(signature), fault)
		if fault == errForged && signers.Rules.Verifier == GnuPG {
			return reason
		}
		if fault == errUnknownKey {
			unknownKeys = append(unknownKeys, issuerOf(signature))
		}
		reasons = append(reasons, reason.Error())
	}
	switch {
	case len(reasons) < len(packets):
		return nil
	case len(unknownKeys) == len(packets):
		return &UnknownKeysError{unknownKeys}
	}
	return errors.New(strings.Join(reasons, "; "))
}

// check returns nil if one signature is good. Several keys may answer to its key ID.
func (m Message) check(signature *packet.Signature, signers Signers, now time.Time) error {
	fault := errUnknownKey
	for _, k := range signers.keys {
		if !signature.CheckKeyIdOrFingerprint(k.PublicKey) || !signers.mayUse(k) {
			continue
		}
		fault = errForged
		if m.isSignedBy(k, signature) {
			fault = signers.Rules.judge(k, signature, now)
		}
		if fault == nil {
			break
		}
	}
	return fault
}

func (m Message) isSignedBy(k *key, signature *packet.Signature) bool {
	sum, err := signature.PrepareVerify()
	if err != nil {
		return false
	}
	switch signature.SigType {
	case packet.SigTypeBinary:
		sum.Write(m.Text)
	case packet.SigTypeText:
		openpgp.NewCanonicalTextHash(sum).Write(m.Text)
	default:
		return false
	}
	return k.VerifySignature(sum, signature) == nil
}

// mayUse reports whether the fingerprints allow a key. That of a primary key stands
// for its subkeys too. Only with GnuPG can one name a subkey, or end in "!" to leave
// the subkeys out.
func (s Signers) mayUse(k *key) bool {
	for _, named := range s.Fingerprints {
		if strings.EqualFold(named, k.primary.fingerprint()) {
			return true
		}
		if s.Rules.Verifier == GnuPG && strings.EqualFold(strings.TrimSuffix(named, "!"), k.fingerprint()) {
			return true
		}
	}
	return len(s.Fingerprints) == 0
}

func issuerOf(signature *packet.Signature) string {
	if signature.IssuerFingerprint != nil {
		return fmt.Sprintf("%X", signature.IssuerFingerprint)
	}
	return fmt.Sprintf("%016X", *signature.IssuerKeyId)
}

// splitPackets does not parse the packets, so that one of an unknown kind spoils no
// other. With an error, it returns those that came before the damage.
func splitPackets(data []byte) (packets []*packet.OpaquePacket, err error) {
	reader := packet.NewOpaqueReader(bytes.NewReader(data))
	for {
		raw, err := reader.Next()
		if err == io.EOF {
			return packets, nil
		}
		if err != nil {
			return packets, err
		}
		packets = append(packets, raw)
	}
}

// parseSignature returns nil for anything but a signature that the library knows.
func parseSignature(raw *packet.OpaquePacket) *packet.Signature {
	parsed, err := raw.Parse()
	if err != nil {
		return nil
	}
	signature, _ := parsed.(*packet.Signature)
	return signature
}
