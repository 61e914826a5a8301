package acceptance

import (
	"bytes"
	"crypto"
	"fmt"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

const day = 24 * time.Hour

// daysAgo makes keys and signatures at that time.
func daysAgo(days time.Duration) *packet.Config {
	salted := false // a salt rules out the weak hashes, which some cases need
	return &packet.Config{
		Algorithm: packet.PubKeyAlgoEdDSA, NonDeterministicSignaturesViaNotation: &salted,
		Time: func() time.Time { return time.Now().Add(-days * day) },
	}
}

// A testKey is made in memory, so that only a wrong test can make it fail.
type testKey struct {
	*openpgp.Entity
	signer *packet.PrivateKey
	hash   crypto.Hash
}

func surely(err error) {
	if err != nil {
		panic(err)
	}
}

func newKey(change func(*packet.Config)) testKey {
	config := daysAgo(30)
	if change != nil {
		change(config)
	}
	entity, err := openpgp.NewEntity("Archive", "", "archive@example.org", config)
	surely(err)
	return testKey{entity, entity.PrivateKey, crypto.SHA256}
}

func (k testKey) withSubkey() testKey {
	surely(k.AddSigningSubkey(daysAgo(30)))
	k.signer = k.Subkeys[len(k.Subkeys)-1].PrivateKey
	return k
}

func (k testKey) with(hash crypto.Hash) testKey {
	k.hash = hash
	return k
}

func (k testKey) fingerprint() string { return fmt.Sprintf("%X", k.PrimaryKey.Fingerprint) }

func (k testKey) binary() string {
	var out bytes.Buffer
	surely(k.Serialize(&out))
	return out.String()
}

func (k testKey) armored() string { return inArmor(openpgp.PublicKeyType, k.binary()) }

func inArmor(kind, packets string) string {
	var out bytes.Buffer
	w, err := armor.Encode(&out, kind, nil)
	surely(err)
	fmt.Fprint(w, packets)
	surely(w.Close())
	return out.String() + "\n"
}

func signatures(kind packet.SignatureType, text string, keys ...testKey) string {
	var out bytes.Buffer
	for _, k := range keys {
		config, sum := daysAgo(20), k.hash.New()
		signature := packet.Signature{Version: 4, SigType: kind, PubKeyAlgo: k.signer.PubKeyAlgo, Hash: k.hash, CreationTime: config.Now(), IssuerKeyId: &k.signer.KeyId}
		fmt.Fprint(sum, text)
		surely(signature.Sign(sum, k.signer, config))
		surely(signature.Serialize(&out))
	}
	return inArmor(openpgp.SignatureType, out.String())
}

func signedInline(text string, keys ...testKey) string {
	canonical := strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\r\n")
	hash := strings.ReplaceAll(keys[0].hash.String(), "-", "")
	return "-----BEGIN PGP SIGNED MESSAGE-----\nHash: " + hash + "\n\n" + text + signatures(packet.SigTypeText, canonical, keys...)
}
