package report

import (
	"encoding/hex"
	"fmt"
	"strings"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

// A checksum is what an index promises of a file's contents. It may be zero.
type checksum struct {
	algorithm string // as in the name of its tool: "sha256" for sha256sum
	digest    string // in hexadecimal, in lower case
}

// checksumOf returns SHA256, which every host can check, or else the strongest
// other sum that the index has.
func checksumOf(p *control.Package) checksum {
	if p.FromDeb() && p.SHA256 == "" { // its own fields cannot describe the whole file
		return checksum{}
	}
	for _, sum := range []checksum{{"sha256", p.SHA256}, {"sha512", p.Field("SHA512")}, {"sha1", p.Field("SHA1")}, {"md5", p.Field("MD5sum")}} {
		if sum.digest != "" {
			return checksum{sum.algorithm, strings.ToLower(sum.digest)}
		}
	}
	return checksum{}
}

// cacheName returns the name that apt gives a package's file in its cache.
func cacheName(p *control.Package) string {
	escape := func(text string) string { return prose.PercentEscape(text, "%/:_") }
	return fmt.Sprintf("%s_%s_%s.deb", escape(p.Name), escape(string(p.Version)), escape(string(p.Architecture)))
}

// fetchedName returns the name under which the fetch script saves a package's
// file: that of apt's cache, with the start of its sum. Repositories can have one
// version with different contents, and one directory may serve the hosts of both.
func fetchedName(p *control.Package) string {
	stem := strings.TrimSuffix(cacheName(p), ".deb")
	if sum, _ := hex.DecodeString(checksumOf(p).digest); len(sum) >= 4 {
		stem += "_" + hex.EncodeToString(sum[:4])
	}
	return prose.PercentEscape(stem, `"'\*?[]<>|`) + ".deb"
}
