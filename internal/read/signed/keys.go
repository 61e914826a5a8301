package signed

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

// Signers says whose signatures count. The zero value trusts nobody.
type Signers struct {
	// Fingerprints, if there are any, limit the keys. One stands for its subkeys
	// too, unless it ends in "!".
	Fingerprints []string
	// OnlyStrong refuses DSA, RSA below 2048 bits, and keys certified with SHA-1.
	OnlyStrong bool

	keys openpgp.EntityList
}

// Add adds the keys of a binary keyring.
func (s *Signers) Add(keyring []byte) error {
	keys, err := openpgp.ReadKeyRing(bytes.NewReader(keyring))
	s.keys = append(s.keys, keys...)
	return err
}

// AddArmored adds the keys of every block in a text.
func (s *Signers) AddArmored(text []byte) error {
	keyring, _, err := dearmor(text, openpgp.PublicKeyType)
	if err != nil {
		return err
	} else if keyring == nil {
		return errors.New("there is no key in ASCII armor")
	}
	return s.Add(keyring)
}

// find returns the keys of an ID that may sign. Old keys state no purpose.
func (s Signers) find(id uint64) []openpgp.Key {
	return slices.DeleteFunc(s.keys.KeysById(id), func(key openpgp.Key) bool {
		self := key.SelfSignature
		if self == nil || self.FlagsValid && !self.FlagSign || key.PublicKey.IsSubkey && self.EmbeddedSignature == nil {
			return true
		}
		own, primary := fmt.Sprintf("%X", key.PublicKey.Fingerprint), fmt.Sprintf("%X", key.Entity.PrimaryKey.Fingerprint)
		return s.Fingerprints != nil && !slices.ContainsFunc(s.Fingerprints, func(wanted string) bool {
			return slices.Contains([]string{own, own + "!", primary}, strings.ToUpper(wanted))
		})
	})
}

func isWeak(key openpgp.Key) bool {
	return !slices.Contains(strongHashes, key.SelfSignature.Hash) ||
		slices.ContainsFunc([]*packet.PublicKey{key.PublicKey, key.Entity.PrimaryKey}, func(k *packet.PublicKey) bool {
			bits, _ := k.BitLength() // every kind of RSA has one
			isRSA := k.PubKeyAlgo == packet.PubKeyAlgoRSA || k.PubKeyAlgo == packet.PubKeyAlgoRSASignOnly
			return k.PubKeyAlgo == packet.PubKeyAlgoDSA || isRSA && bits < 2048
		})
}

// onlyKey is a keyring of the one key that find has chosen.
type onlyKey openpgp.Key

func (k onlyKey) KeysById(uint64) []openpgp.Key            { return []openpgp.Key{openpgp.Key(k)} }
func (k onlyKey) KeysByIdUsage(uint64, byte) []openpgp.Key { return k.KeysById(0) }
func (k onlyKey) DecryptionKeys() []openpgp.Key            { return nil }

// dearmor returns the contents of all blocks of a kind, and whether there is text
// outside them. The library reads only the first block.
func dearmor(text []byte, kind string) (packets []byte, outside bool, err error) {
	blocks := regexp.MustCompile(`(?s)-----BEGIN ` + kind + `-----.*?-----END ` + kind + `-----`)
	for _, armored := range blocks.FindAll(text, -1) {
		block, err := armor.Decode(bytes.NewReader(armored))
		if err != nil {
			return nil, false, errors.New("the ASCII armor is damaged")
		}
		body, err := io.ReadAll(block.Body)
		if err != nil {
			return nil, false, err
		}
		packets = append(packets, body...)
	}
	return packets, len(bytes.TrimSpace(blocks.ReplaceAll(text, nil))) > 0, nil
}
