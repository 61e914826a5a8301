package control

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"strings"

	"pkg-order/internal/util/prose"
)

// This file reads what a source says of the binary packages that it makes.

// listedBinaries reads Package-List, or else Binary. It returns nil if there is neither.
func (p *sourceParser) listedBinaries(s *stanza) []listedBinary {
	list := s.value("Package-List")
	if len(list) == 0 {
		names := bytes.Fields(bytes.ReplaceAll(s.value("Binary"), []byte(","), []byte(" ")))
		list = bytes.Join(names, []byte("\n"))
	}
	if len(list) == 0 {
		return nil
	}
	binaries := []listedBinary{}
	for line := range strings.Lines(p.keep(&p.names, bytes.ToLower(list))) {
		words := strings.Fields(line)
		isUdeb := len(words) > 1 && words[1] == "udeb"
		if len(words) > 0 && !isUdeb {
			binaries = append(binaries, parseListedBinary(words))
		}
	}
	return binaries
}

// In Package-List, "a,b+c" stands for the formula "<a b> <c>".
var listedProfiles = strings.NewReplacer(",", " ", "+", "> <")

// parseListedBinary reads a line of Package-List: "name type section priority key=value...".
func parseListedBinary(words []string) listedBinary {
	b := listedBinary{name: words[0]}
	for _, word := range words[1:] {
		key, value := cutByte(word, '=')
		switch key {
		case "arch":
			b.architectures = strings.ReplaceAll(value, ",", " ")
		case "profile":
			b.profiles = listedProfiles.Replace(value)
		}
	}
	return b
}

// addBinary reads a later stanza of debian/control.
func (p *sourceParser) addBinary(s *stanza) {
	source := p.control
	described := &binaryStanza{}
	b := listedBinary{stanza: described}
	b.architectures = cmp.Or(p.keep(&p.others, s.value("Architecture")), string(ArchAny))
	b.name = readField(p, s, "Package", p.legalName)
	described.multiArch = readField(p, s, "Multi-Arch", parseOpenMultiArch)
	b.profiles = readField(p, s, "Build-Profiles", parseProfileFormula)
	for kind := range kindCount {
		prepare := func(value []byte) []byte {
			value = fillInVersions(withoutComments(value), source.Version)
			if kind == Provides && hasVariable(value) {
				described.moreProvides = true
			}
			return withoutVariables(value, kind)
		}
		described.relations[kind] = p.restricted(s, kind, prepare, kind.String())
	}

	source.architectures += " " + b.architectures
	isUdeb := string(s.value("Package-Type")) == "udeb" || string(s.value("XC-Package-Type")) == "udeb"
	if !isUdeb {
		source.binaries = append(source.binaries, b)
	}
}

// parseOpenMultiArch takes a value that only the build knows for "allowed", which
// meets the most relations.
func parseOpenMultiArch(f *rawField) (value MultiArch, err error) {
	if hasVariable(f.value) {
		return MultiArchAllowed, nil
	}
	err = prose.Parse(multiArchNames, f.trimmed(), &value)
	return value, err
}

func parseProfileFormula(f *rawField) (string, error) {
	formula := relationParser{text: f.trimmed()}
	err := formula.profiles()
	if err == nil && !formula.atEnd() {
		err = errors.New(`expected a list of profiles, such as "<!nodoc>"`)
	}
	return string(formula.out), err
}

func hasVariable(value []byte) bool { return bytes.Contains(value, []byte("${")) }

// fillInVersions replaces the variables that stand for the source's version.
func fillInVersions(value []byte, version Version) []byte {
	if !hasVariable(value) {
		return value
	}
	upstream := string(version)
	if dash := strings.LastIndexByte(upstream, '-'); dash >= 0 {
		upstream = upstream[:dash]
	}
	variables := strings.NewReplacer(
		"${binary:Version}", string(version),
		"${source:Version}", string(version),
		"${source:Upstream-Version}", upstream,
	)
	return []byte(variables.Replace(string(value)))
}

var (
	versionWithVariable  = regexp.MustCompile(`\([^(),]*\$\{[^(),]*\)`)
	relationWithVariable = regexp.MustCompile(`[^,]*\$\{[^,]*`)
)

// withoutVariables drops what only the build knows: the version, or else the relation.
// A Conflicts or Breaks goes whole, since without its version it would hit them all.
func withoutVariables(value []byte, kind Kind) []byte {
	if !hasVariable(value) {
		return value
	}
	onlyNewlines := func(text []byte) []byte { return bytes.Repeat([]byte("\n"), countLines(text)) }
	if kind.IsDependency() || kind == Provides {
		value = versionWithVariable.ReplaceAllFunc(value, onlyNewlines)
	}
	return relationWithVariable.ReplaceAllFunc(value, onlyNewlines)
}
