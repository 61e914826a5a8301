package signed

import (
	"crypto"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/BurntSushi/toml"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

// A Policy says from which day a hash or a kind of key is too weak. It goes by the
// names in Sequoia's policy files, such as "hash_algorithms.sha1", and takes whatever
// it does not name.
type Policy map[string]time.Time

const (
	hashSection = "hash_algorithms"
	keySection  = "asymmetric_algorithms"
)

// A use is what a hash must withstand, which depends on what is signed.
type use string

const (
	onText use = "collision_resistance"
	onKey  use = "second_preimage_resistance" // nobody else has a say in the signed data
)

var (
	dawnOfTime = time.Time{}
	endOfTime  = february(9999)
)

// february returns the day of a year on which Sequoia's cutoffs fall.
func february(year int) time.Time { return time.Date(year, time.February, 1, 0, 0, 0, 0, time.UTC) }

// GnuPGPolicy is that of an apt that runs gpgv. The library itself refuses MD5 and
// RIPEMD-160.
func GnuPGPolicy() Policy { return Policy{hashName(crypto.SHA1, onText): dawnOfTime} }

// sequoiaPolicy is what Sequoia goes by where no file says otherwise.
func sequoiaPolicy() Policy {
	return Policy{
		hashName(crypto.SHA1, onText): february(2013),
		hashName(crypto.SHA1, onKey):  february(2023),
		keySection + ".rsa1024":       february(2014),
		keySection + ".dsa1024":       february(2014),
	}
}

// AptSequoiaPolicy is what apt 3.0 makes of Sequoia's policy, by a file of its own.
func AptSequoiaPolicy() Policy {
	p := sequoiaPolicy()
	p[hashName(crypto.SHA1, onKey)] = february(2026)
	p[hashName(crypto.SHA224, onText)] = february(2026)
	p[hashName(crypto.SHA224, onKey)] = february(2026)
	p[keySection+".rsa2048"] = february(2030)
	p.setKeys(february(2024), "dsa2048", "dsa3072", "dsa4096")
	p.setKeys(february(2028), "brainpoolp256", "brainpoolp384", "brainpoolp512")
	return p
}

// RefuseOldKeys refuses DSA, and RSA below 2048 bits.
func (p Policy) RefuseOldKeys() {
	p.setKeys(dawnOfTime, "rsa1024", "dsa1024", "dsa2048", "dsa3072", "dsa4096")
}

// SetHash takes or refuses a hash in the signature of a text.
func (p Policy) SetHash(hash crypto.Hash, isTaken bool) {
	p[hashName(hash, onText)] = dawnOfTime
	if isTaken {
		p[hashName(hash, onText)] = endOfTime
	}
}

func (p Policy) setKeys(cutoff time.Time, algorithms ...string) {
	for _, algorithm := range algorithms {
		p[keySection+"."+algorithm] = cutoff
	}
}

// ReadPolicy reads the hashes and the kinds of key in one of Sequoia's policy files.
// Its other sections are about what the library cannot read, or no signature uses.
func ReadPolicy(text []byte) (Policy, error) {
	var file map[string]any
	if err := toml.Unmarshal(text, &file); err != nil {
		return nil, err
	}
	policy := sequoiaPolicy()
	for _, section := range []string{hashSection, keySection} {
		own := Policy{}
		if err := own.read(section, file[section]); err != nil {
			return nil, err
		}
		if _, hasDefault := own[section+"."+defaultEntry]; hasDefault {
			maps.DeleteFunc(policy, func(name string, _ time.Time) bool { return strings.HasPrefix(name, section) })
		}
		maps.Copy(policy, own)
	}
	return policy, nil
}

// defaultEntry stands for every algorithm that a section of a file does not name.
const defaultEntry = "default_disposition"

// read takes in one value of a policy file: a day, "always", "never" or a table of such.
func (p Policy) read(name string, value any) error {
	if value == nil || strings.HasSuffix(name, ".ignore_invalid") {
		return nil
	}
	if table, isTable := value.(map[string]any); isTable {
		for entry, inner := range table {
			if err := p.read(name+"."+entry, inner); err != nil {
				return err
			}
		}
		return nil
	}
	cutoff, isDay := value.(time.Time)
	switch {
	case isDay:
	case value == "always":
		cutoff = endOfTime
	case value == "never":
		cutoff = dawnOfTime
	default:
		return fmt.Errorf(`%s is neither a date nor "always" nor "never"`, name)
	}
	p[name] = cutoff
	// What is said of a hash holds for both its uses.
	p[name+"."+string(onText)] = cutoff
	p[name+"."+string(onKey)] = cutoff
	return nil
}

func (p Policy) takesHash(hash crypto.Hash, u use, now time.Time) bool {
	return p.takes(hashSection, hashName(hash, u), now)
}

func (p Policy) takesKey(k *packet.PublicKey, now time.Time) bool {
	return p.takes(keySection, keySection+"."+algorithmOf(k), now)
}

func (p Policy) takes(section, name string, now time.Time) bool {
	cutoff, isNamed := p[name]
	if !isNamed {
		cutoff, isNamed = p[section+"."+defaultEntry]
	}
	return !isNamed || now.Before(cutoff)
}

func hashName(hash crypto.Hash, u use) string {
	name := strings.Replace(strings.ToLower(hash.String()), "sha-", "sha", 1)
	return hashSection + "." + name + "." + string(u)
}

// algorithmOf returns Sequoia's name for a kind of key. Those of RSA and DSA go by
// the size, in steps of 1024 bits.
func algorithmOf(k *packet.PublicKey) string {
	bits, _ := k.BitLength() // RSA and DSA have one
	size := min(max(int(bits)/1024, 1), 4) * 1024
	switch k.PubKeyAlgo {
	case packet.PubKeyAlgoRSA, packet.PubKeyAlgoRSASignOnly:
		return fmt.Sprint("rsa", size)
	case packet.PubKeyAlgoDSA:
		return fmt.Sprint("dsa", size)
	case packet.PubKeyAlgoEd25519:
		return "ed25519"
	case packet.PubKeyAlgoEd448:
		return "ed448"
	}
	curve, _ := k.Curve() // if there is none, only the default entry applies
	switch curve {
	case packet.Curve25519:
		return "cv25519"
	case packet.CurveNistP256, packet.CurveNistP384, packet.CurveNistP521:
		return "nist" + strings.ToLower(string(curve))
	}
	return strings.ToLower(string(curve))
}
