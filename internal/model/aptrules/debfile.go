package aptrules

import (
	"crypto"
	_ "crypto/md5" // a crypto.Hash works only if its package is linked
	_ "crypto/sha1"
	_ "crypto/sha256"
	_ "crypto/sha512"
	"path"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

// A Sum is what an index promises of the contents of a .deb file.
type Sum struct {
	Field  string
	Hash   crypto.Hash
	Digest string // in hexadecimal, in lower case
}

// IsStrong reports whether apt relies on such a sum, unless it is set otherwise.
func (s Sum) IsStrong() bool { return s.Hash == crypto.SHA256 || s.Hash == crypto.SHA512 }

// SumsOf returns every sum that the index gives for a file, all of which must match.
// SHA256 comes first, since every host can check it, and then the strongest.
func SumsOf(p *control.Package) (sums []Sum) {
	add := func(field string, hash crypto.Hash, digest string) {
		if digest != "" {
			sums = append(sums, Sum{field, hash, strings.ToLower(digest)})
		}
	}
	add("SHA256", crypto.SHA256, p.SHA256)
	if p.FromDeb() { // its own fields cannot describe the whole file
		return sums
	}
	add("SHA512", crypto.SHA512, p.Field("SHA512"))
	add("SHA1", crypto.SHA1, p.Field("SHA1"))
	add("MD5sum", crypto.MD5, p.Field("MD5sum"))
	return sums
}

// LocalDirectory returns the directory of a repository on the host itself, with a
// final slash, or "" if the address is of another kind.
func LocalDirectory(address string) string {
	scheme, directory, _ := strings.Cut(address, ":")
	if scheme != "file" && scheme != "copy" {
		return ""
	}
	return strings.TrimSuffix(path.Join("/", prose.PercentUnescape(directory)), "/") + "/"
}
