package apt

import (
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// setupKinds has the kinds of files that make up apt's set-up. Each has one main file,
// and a directory of parts with certain extensions.
var setupKinds = []struct {
	file, parts *location
	extensions  []string
}{
	{sourcesFile, sourcesParts, []string{".list", ".sources"}},
	{preferencesFile, preferencesParts, []string{"", ".pref"}},
	{trustedFile, trustedParts, []string{".gpg", ".asc"}},
}

// SetupFiles returns the files that another system needs to have this one's
// sources, pins and keys. It maps the absolute path of each there to its path on
// this machine. apt's other settings and its passwords are not among them.
func (s *System) SetupFiles() (map[string]string, error) {
	files := make(map[string]string)
	add := func(file, place string) {
		located, err := filepath.Abs(s.root.locate(file))
		if err == nil && s.root.isFile(file) {
			files[place] = located
		}
	}
	var standard config // the other system has them in the usual places
	for _, kind := range setupKinds {
		add(s.config.path(kind.file), standard.path(kind.file))
		parts, _ := s.root.parts(s.config.path(kind.parts), kind.extensions...)
		for _, file := range parts {
			add(file, path.Join(standard.path(kind.parts), path.Base(file)))
		}
	}
	sources, err := s.readSources()
	for _, src := range sources {
		for _, keyring := range items(src.entry.get("Signed-By")) {
			if path.IsAbs(keyring) { // else it is a fingerprint, or a part of the key itself
				add(keyring, path.Clean(keyring))
			}
		}
	}
	return files, err
}

// UsesHTTPS reports whether apt needs certificates to fetch from one of the sources.
func (s *System) UsesHTTPS() (bool, error) {
	sources, err := s.readSources()
	return slices.ContainsFunc(sources, func(src source) bool {
		return strings.HasSuffix(src.uri.scheme, "https") // or "mirror+https" and its like
	}), err
}
