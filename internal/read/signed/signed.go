// Package signed checks OpenPGP signatures by apt's rules. A text is accepted if
// one signature is good and none is forged. Signatures by unknown, expired or
// revoked keys, or with a weak hash, count for nothing: archives sign with several
// keys, so that old and new hosts each know one.
package signed

import (
	"bytes"
	"crypto"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/clearsign"
	pgperrors "github.com/ProtonMail/go-crypto/openpgp/errors"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

// A Message is a text with its signatures.
type Message struct {
	// Text is all that the signatures cover, and nothing else.
	Text       []byte
	signatures []byte
}

// Inline reads a text that holds its own signature, as InRelease does.
func Inline(data []byte) (Message, error) {
	block, rest := clearsign.Decode(data)
	if block == nil {
		return Message{}, errors.New("it is not a whole signed message")
	}
	first, err := io.ReadAll(block.ArmoredSignature.Body)
	more, outside, moreErr := dearmor(rest, openpgp.SignatureType)
	if err != nil || moreErr != nil {
		return Message{}, errDamaged
	}
	if outside || !bytes.HasPrefix(data, []byte("-----BEGIN PGP SIGNED MESSAGE-----")) {
		return Message{}, errors.New("it has lines outside the signed text")
	}
	return Message{block.Plaintext, append(first, more...)}, nil
}

// Detached joins a text and the file that signs it, as Release.gpg signs Release.
func Detached(text, signature []byte) (Message, error) {
	packets, outside, err := dearmor(signature, openpgp.SignatureType)
	if err != nil || outside {
		return Message{}, errors.New("its signature is damaged, or not in ASCII armor")
	}
	return Message{text, packets}, nil
}

var (
	errDamaged = errors.New("its signature is damaged")
	errForged  = errors.New("does not match the text")
	errUnknown = errors.New("is by a key that this source may not use")
)

// Verify returns nil if the signers vouch for the text, and else says why not.
func (m Message) Verify(signers Signers, now time.Time) error {
	good, anyKnown := false, false
	var reasons []string
	for packets := packet.NewOpaqueReader(bytes.NewReader(m.signatures)); ; {
		raw, err := packets.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			return errDamaged
		}
		switch err := m.verifyOne(raw, signers, now); {
		case err == nil:
			good = true
		case errors.Is(err, errForged):
			return err
		default:
			reasons, anyKnown = append(reasons, err.Error()), anyKnown || !errors.Is(err, errUnknown)
		}
	}
	switch {
	case good:
		return nil
	case reasons == nil:
		return errDamaged
	case !anyKnown:
		reasons = append(reasons, "if that key is the publisher's, add it to the root: in the source's Signed-By, or else in etc/apt/trusted.gpg.d")
	}
	return errors.New(strings.Join(reasons, "; "))
}

var strongHashes = []crypto.Hash{crypto.SHA224, crypto.SHA256, crypto.SHA384, crypto.SHA512, crypto.SHA3_256, crypto.SHA3_512}

func (m Message) verifyOne(raw *packet.OpaquePacket, signers Signers, now time.Time) error {
	parsed, err := raw.Parse()
	signature, ok := parsed.(*packet.Signature)
	if err != nil || !ok || signature.IssuerKeyId == nil {
		return errors.New("a signature is damaged, or of a kind that is too weak or too old")
	}
	var alone bytes.Buffer
	_ = raw.Serialize(&alone) // writing to memory cannot fail

	// Keyrings may hold one key several times, as before and after it was renewed.
	verdict := errUnknown
	for _, key := range signers.find(*signature.IssuerKeyId) {
		_, _, err := openpgp.VerifyDetachedSignature(onlyKey(key), bytes.NewReader(m.Text), bytes.NewReader(alone.Bytes()), &packet.Config{Time: func() time.Time { return now }})
		if errors.Is(err, pgperrors.ErrKeyRevoked) {
			verdict = errors.New("is by a key that was revoked")
			break
		} else if verdict != nil {
			verdict = signers.judge(key, signature, err)
		}
	}
	if verdict == nil {
		return nil
	}
	name := fmt.Sprintf("%016X", *signature.IssuerKeyId)
	if signature.IssuerFingerprint != nil {
		name = fmt.Sprintf("%X", signature.IssuerFingerprint)
	}
	return fmt.Errorf("the signature of %s %w", name, verdict)
}

// judge words the library's verdict, and adds what it does not check.
func (s Signers) judge(key openpgp.Key, signature *packet.Signature, err error) error {
	switch {
	case errors.Is(err, pgperrors.ErrKeyExpired):
		return errors.New("is by a key that has expired")
	case errors.Is(err, pgperrors.ErrSignatureExpired):
		return errors.New("has expired, or is dated after this machine's clock")
	case err != nil:
		return errForged
	case !slices.Contains(strongHashes, signature.Hash):
		return fmt.Errorf("uses the weak hash %s", signature.Hash)
	case s.OnlyStrong && isWeak(key):
		return errors.New("is by a key that is too weak for that system's apt")
	}
	return nil
}
