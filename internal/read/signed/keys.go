package signed

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

// A key is a primary key or a subkey, with what its primary key has signed about it.
// A keyring may hold a key several times, as before and after it was renewed; all
// its copies make one key here.
type key struct {
	*packet.PublicKey
	primary *key // itself, unless it is a subkey

	// bindings give the key its purpose and its lifetime. For a primary key, they are
	// the signatures on its user IDs.
	bindings []*packet.Signature
	// directs are the signatures that a primary key has made on itself alone.
	directs     []*packet.Signature
	revocations []*packet.Signature
}

func (k *key) fingerprint() string { return fmt.Sprintf("%X", k.Fingerprint) }

// The kinds of packet in a keyring that matter here (RFC 9580, section 5).
const (
	signatureTag  = 2
	primaryKeyTag = 6
	userIDTag     = 13
	subkeyTag     = 14
)

// addPackets reads keys. Each is a primary key followed by its user IDs and subkeys,
// and each of those by its signatures. The library's reader drops the whole key for
// one part that it does not know; apt drops only that part.
func (s *Signers) addPackets(keyring []byte) error {
	packets, err := splitPackets(keyring)
	var fault error
	if err != nil {
		fault = errors.New("it is damaged or cut short")
	}
	var primary, subkey *key // the last of each; nil if it could not be read
	var userID string
	hasKey := false
	for _, raw := range packets {
		switch raw.Tag {
		case primaryKeyTag:
			hasKey = true
			primary, err = s.addKey(raw, nil)
			fault = cmp.Or(fault, err)
		case subkeyTag:
			if primary != nil {
				subkey, _ = s.addKey(raw, primary) // one for encryption may be of any kind
			}
		case userIDTag:
			userID = string(raw.Contents)
		case signatureTag:
			if primary != nil {
				primary.note(parseSignature(raw), userID, subkey)
			}
		}
	}
	if !hasKey && fault == nil {
		return errors.New("it has no public key")
	}
	return fault
}

// addKey returns the key in a packet. primary is nil unless that is a subkey.
func (s *Signers) addKey(raw *packet.OpaquePacket, primary *key) (*key, error) {
	parsed, err := raw.Parse()
	public, isKey := parsed.(*packet.PublicKey)
	if err != nil || !isKey {
		return nil, errors.New("a key in it is damaged, or of an unknown kind")
	}
	for _, known := range s.keys {
		if bytes.Equal(known.Fingerprint, public.Fingerprint) && known.primary == cmp.Or(primary, known) {
			return known, nil
		}
	}
	k := &key{PublicKey: public}
	k.primary = cmp.Or(primary, k)
	s.keys = append(s.keys, k)
	return k, nil
}

// note files a signature that the primary key k has made on itself, on the user ID
// or on the subkey, which may be nil. It passes over any other.
func (k *key) note(signature *packet.Signature, userID string, subkey *key) {
	if signature == nil || !signature.CheckKeyIdOrFingerprint(k.PublicKey) {
		return
	}
	hasSubkey := subkey != nil && subkey.primary == k
	switch signature.SigType {
	case packet.SigTypeGenericCert, packet.SigTypePersonaCert, packet.SigTypeCasualCert, packet.SigTypePositiveCert:
		if k.VerifyUserIdSignature(userID, k.PublicKey, signature) == nil {
			k.bindings = append(k.bindings, signature)
		}
	case packet.SigTypeDirectSignature:
		if k.VerifyDirectKeySignature(signature) == nil {
			k.directs = append(k.directs, signature)
		}
	case packet.SigTypeKeyRevocation:
		if k.VerifyRevocationSignature(signature) == nil {
			k.revocations = append(k.revocations, signature)
		}
	case packet.SigTypeSubkeyBinding:
		if hasSubkey && k.VerifyKeySignature(subkey.PublicKey, signature) == nil {
			subkey.bindings = append(subkey.bindings, signature)
		}
	case packet.SigTypeSubkeyRevocation:
		if hasSubkey && k.VerifySubkeyRevocationSignature(signature, subkey.PublicKey) == nil {
			subkey.revocations = append(subkey.revocations, signature)
		}
	}
}
