package textfile

import "strings"

// IsSigned reports whether a text begins as one with an OpenPGP signature does.
func IsSigned(head string) bool {
	return strings.HasPrefix(strings.TrimSpace(head), "-----BEGIN PGP SIGNED MESSAGE-----")
}

// WithoutSignature returns what a signed text signs, with each line at its own
// number, and whether the signature was reached.
func WithoutSignature(lines []string) (signed []string, whole bool) {
	// The header runs from the first line of text to the next blank line.
	hasBegun := false
	inHeader := true
	for _, line := range lines {
		if strings.HasPrefix(line, "-----BEGIN PGP SIGNATURE-----") {
			return signed, !inHeader
		}
		if !inHeader {
			signed = append(signed, strings.TrimPrefix(line, "- "))
			continue
		}
		signed = append(signed, "")
		if strings.TrimSpace(line) != "" {
			hasBegun = true
		} else if hasBegun {
			inHeader = false
		}
	}
	return signed, false
}
