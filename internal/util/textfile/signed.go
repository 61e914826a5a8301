package textfile

import "strings"

// IsSigned reports whether a text begins as one with an OpenPGP signature does.
func IsSigned(head string) bool {
	return strings.HasPrefix(strings.TrimSpace(head), "-----BEGIN PGP SIGNED MESSAGE-----")
}

// WithoutSignature returns what a signed text signs, with each line at its own
// number, and whether the signature was reached.
func WithoutSignature(lines []string) (signed []string, whole bool) {
	begun, inHeader := false, true
	for _, line := range lines {
		switch blank := strings.TrimSpace(line) == ""; {
		case strings.HasPrefix(line, "-----BEGIN PGP SIGNATURE-----"):
			return signed, !inHeader
		case inHeader:
			inHeader, begun = !begun || !blank, begun || !blank
			signed = append(signed, "")
		default:
			signed = append(signed, strings.TrimPrefix(line, "- "))
		}
	}
	return signed, false
}
