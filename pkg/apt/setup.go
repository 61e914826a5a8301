package apt

import (
	"path"
	"path/filepath"
)

// SetupFiles returns the files that another system needs to have this one's
// sources, pins and keys. It maps the absolute path of each there to its path on
// this machine. apt's other settings and its passwords are not among them.
func (s *System) SetupFiles() (map[string]string, error) {
	files := make(map[string]string)
	add := func(file, place string) {
		if located, err := filepath.Abs(s.root.locate(file)); err == nil && s.root.isFile(file) {
			files[place] = located
		}
	}
	var standard config
	for _, kind := range []struct {
		file, parts *location
		extensions  []string
	}{
		{sourcesFile, sourcesParts, []string{".list", ".sources"}},
		{preferencesFile, preferencesParts, []string{"", ".pref"}},
		{trustedFile, trustedParts, []string{".gpg", ".asc"}},
	} {
		parts, _ := s.root.parts(s.config.path(kind.parts), kind.extensions...)
		add(s.config.path(kind.file), standard.path(kind.file))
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
