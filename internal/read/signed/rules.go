package signed

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

// A Verifier is a program by which apt checks signatures.
type Verifier uint8

const (
	// GnuPG is gpgv. It asks whether a key is valid today, takes a signature that is
	// ahead of the clock, and refuses a text for one forged signature.
	GnuPG Verifier = iota
	// Sequoia is sqv. It asks whether the key was valid when it signed, and refuses a
	// signature that is ahead of the clock.
	Sequoia
)

// Rules say when the signature of a known key counts.
type Rules struct {
	Verifier Verifier
	Policy   Policy
}

// clockSkew is how far Sequoia lets a signature be ahead of the clock.
const clockSkew = 30 * time.Minute

// judge returns nil if a signature that matches its text counts. An error ends a
// sentence that begins "the signature of KEY".
func (r Rules) judge(k *key, signature *packet.Signature, now time.Time) error {
	switch {
	case !r.Policy.takesHash(signature.Hash, onText, now):
		return fmt.Errorf("uses the weak hash %s", signature.Hash)
	case hasLapsed(signature.CreationTime, signature.SigLifetimeSecs, now):
		return errors.New("has expired")
	case r.Verifier == Sequoia && signature.CreationTime.After(now.Add(clockSkew)):
		return errors.New("is dated after this machine's clock, which apt 3 refuses even with check-date=no")
	case hasCriticalNotation(signature):
		return errors.New("has a critical notation, which apt does not know")
	}
	var binding *packet.Signature // in the end, that of k
	for _, part := range slices.Compact([]*key{k.primary, k}) {
		var err error
		binding, err = r.validBinding(part, signature.CreationTime, now)
		if err != nil {
			return fmt.Errorf("is by a key that %w", err)
		}
	}
	if !r.allowsSigning(k, binding) {
		return errors.New("is by a key that is not meant for signing")
	}
	return nil
}

// validBinding returns the signature that makes k valid for something that was
// signed at a given time. An error ends a sentence that begins "a key that".
func (r Rules) validBinding(k *key, signedAt, now time.Time) (*packet.Signature, error) {
	validAt := now
	if r.Verifier == Sequoia {
		validAt = signedAt
	}
	if r.isRevoked(k, signedAt) {
		return nil, errors.New("was revoked")
	}
	if !r.Policy.takesKey(k.PublicKey, now) {
		return nil, fmt.Errorf("is too weak for that system's apt (%s)", algorithmOf(k.PublicKey))
	}
	binding, bindingFault := r.newest(k.bindings, signedAt, now)
	direct, directFault := r.newest(k.directs, signedAt, now)
	if binding == nil && direct == nil {
		return nil, cmp.Or(bindingFault, directFault, errors.New("has no valid self-signature"))
	}
	// A direct signature fills in what the binding leaves open.
	binding, direct = cmp.Or(binding, direct), cmp.Or(direct, binding)
	lifetime := cmp.Or(binding.KeyLifetimeSecs, direct.KeyLifetimeSecs)
	bindingHasLapsed := hasLapsed(binding.CreationTime, binding.SigLifetimeSecs, validAt)
	if bindingHasLapsed || hasLapsed(k.CreationTime, lifetime, validAt) {
		return nil, errors.New("has expired")
	}
	if !binding.FlagsValid && direct.FlagsValid {
		return direct, nil
	}
	return binding, nil
}

// newest returns the latest self-signature that counts, or nil. fault says why one
// was passed over.
func (r Rules) newest(all []*packet.Signature, signedAt, now time.Time) (newest *packet.Signature, fault error) {
	for _, signature := range all {
		// A subkey agrees to its binding with a signature of its own.
		consent := cmp.Or(signature.EmbeddedSignature, signature)
		switch {
		case !r.Policy.takesHash(signature.Hash, onKey, now):
			fault = fmt.Errorf("is certified with %s, which is too weak for that system's apt", signature.Hash)
		case !r.Policy.takesHash(consent.Hash, onKey, now):
			fault = fmt.Errorf("is certified with %s, which is too weak for that system's apt", consent.Hash)
		case r.Verifier == Sequoia && signature.CreationTime.After(signedAt):
			fault = errors.New("was certified only after it had signed, which that system's apt refuses")
		case hasCriticalNotation(signature):
		case newest == nil || !signature.CreationTime.Before(newest.CreationTime):
			newest = signature
		}
	}
	return newest, fault
}

// isRevoked follows Sequoia in that a key which was only put out of use still vouches
// for what it signed before.
func (r Rules) isRevoked(k *key, signedAt time.Time) bool {
	return slices.ContainsFunc(k.revocations, func(revocation *packet.Signature) bool {
		reason := revocation.RevocationReason
		if r.Verifier == GnuPG || reason == nil {
			return true
		}
		isOnlyOutOfUse := *reason == packet.KeySuperseded || *reason == packet.KeyRetired
		return !isOnlyOutOfUse || !revocation.CreationTime.After(signedAt)
	})
}

// allowsSigning reads a key's purpose from its binding. Old keys state none, which
// only GnuPG takes for every purpose.
func (r Rules) allowsSigning(k *key, binding *packet.Signature) bool {
	if k.IsSubkey && binding.EmbeddedSignature == nil {
		return false
	}
	return binding.FlagSign || !binding.FlagsValid && r.Verifier == GnuPG
}

// hasLapsed takes nil and 0 for a lifetime without end.
func hasLapsed(start time.Time, seconds *uint32, at time.Time) bool {
	if seconds == nil || *seconds == 0 {
		return false
	}
	return at.After(start.Add(time.Duration(*seconds) * time.Second))
}

func hasCriticalNotation(signature *packet.Signature) bool {
	return slices.ContainsFunc(signature.Notations, func(n *packet.Notation) bool { return n.IsCritical })
}
