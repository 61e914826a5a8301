package report

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
)

// A checksum is what an index promises of a file's contents. It may be zero.
type checksum struct {
	algorithm string // as in the name of its tool: "sha256" for sha256sum
	digest    string // in hexadecimal, in lower case
}

// checksumsOf returns the sums that a file must match, the best for a script first.
func checksumsOf(p *control.Package) []checksum {
	return prose.Map(aptrules.SumsOf(p), func(sum aptrules.Sum) checksum {
		return checksum{strings.TrimSuffix(strings.ToLower(sum.Field), "sum"), sum.Digest}
	})
}

// checksumOf returns the first of a file's sums, or else the zero checksum.
func checksumOf(p *control.Package) checksum { return cmp.Or(checksumsOf(p)...) }

// checksumWords returns a file's sums as the scripts take them: "sha256:HEX,md5:HEX".
func checksumWords(p *control.Package) string {
	var words []string
	for _, sum := range checksumsOf(p) {
		words = append(words, sum.algorithm+":"+sum.digest)
	}
	return strings.Join(words, ",")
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
