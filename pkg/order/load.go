package order

import (
	"cmp"
	"os"
	"slices"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/internal/model/universe"
	"pkg-order/internal/util/logging"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

// load reads all that a job needs. No later stage opens an index.
func (s Sources) load(options Options) (*input, error) {
	k, m, err := s.read(options)
	if err != nil {
		return nil, err
	}
	logging.OrSilent(options.Logger).Infof("read %d new and %d installed packages", m.offered(), m.installed.Len())
	return newInput(k, m)
}

// A loader reads the files of one job.
type loader struct {
	Sources
	kind kind
	mode Mode
	// scope says which new packages the job can touch. It is nil if they are all parsed.
	scope *control.Scope
}

// read reads the request, since the kind of job depends on it, and then what that kind needs.
func (s Sources) read(options Options) (k kind, m material, err error) {
	maySkim := s.Reader.Skim
	s.Reader.Skim = false
	options.Request, err = s.readRequest(&options)
	if err != nil {
		return 0, material{}, err
	}
	if err := checkPatterns(&options); err != nil {
		return 0, material{}, err
	}
	l := loader{Sources: s, kind: kindOf(&options), mode: options.Mode}
	if slices.ContainsFunc(patternsOf(&options), universe.Pattern.NeedsSource) {
		l.keepSourceField()
	}
	if maySkim && l.kind.chooses() {
		l.scope = scopeOf(&options)
	}
	m, err = l.readMaterial(options)
	return l.kind, m, err
}

func (l loader) readMaterial(options Options) (m material, err error) {
	if l.kind == newSystem {
		if err := l.checkNothingIsInstalled(); err != nil {
			return material{}, err
		}
	}
	if l.Root != "" {
		m, err = l.readRoot(options)
	} else {
		m, err = l.readFiles(options)
	}
	if err != nil {
		return material{}, err
	}
	m.options.Origins, err = l.withMirror(m.options.Origins)
	return m, err
}

// readFiles reads a job that has no root.
func (l loader) readFiles(options Options) (m material, err error) {
	m.options, err = l.withAutomatic(options)
	if err != nil {
		return material{}, err
	}
	m.incoming, m.installed, err = l.readOperands()
	return m, err
}

// keepSourceField has a lean reader keep the name of each binary's source.
func (l *loader) keepSourceField() {
	l.Reader.Fields = append(slices.Clip(l.Reader.Fields), aptrules.SourceField)
}

// readRequest returns the options' request with the files that it names read: the paths of
// .deb files in Install have become Packages. It returns nil if the job has no request.
func (s Sources) readRequest(options *Options) (*job.Request, error) {
	if options.Request == nil && len(s.BuildDeps) == 0 && !s.asksAboutLists(options) {
		return nil, nil
	}
	request := *cmp.Or(options.Request, &job.Request{})
	var names, paths []string
	for _, item := range request.Install {
		if isPath(item) {
			paths = append(paths, item)
		} else {
			names = append(names, item)
		}
	}
	files, err := s.Reader.ReadFiles(paths...)
	if err != nil {
		return nil, err
	}
	for p := range files.All() {
		p.Status = control.Status{} // it is to be installed, whatever its stanza says
	}
	sources, err := s.Reader.ReadSources(s.BuildDeps...)
	if err != nil {
		return nil, err
	}
	request.Install = names
	request.Packages = slices.AppendSeq(slices.Clone(request.Packages), files.All())
	request.BuildDeps = slices.Concat(request.BuildDeps, sources)
	return &request, nil
}

// asksAboutLists reports whether a job that only removes has a pattern for which the
// root's lists must be read. It then counts as a request for nothing.
func (s Sources) asksAboutLists(options *Options) bool {
	if s.Root == "" || len(s.Operands) > 0 || options.Mode == Installable {
		return false
	}
	return slices.ContainsFunc(patternsOf(options), func(pattern universe.Pattern) bool {
		return pattern.NeedsRepository() || pattern.Suite != ""
	})
}

// isPath tells a file to install from a name. "name/suite" has a slash too, and a few
// packages have names that end in ".deb".
func isPath(item string) bool {
	isDeb := strings.HasSuffix(item, ".deb")
	if _, err := os.Stat(item); err == nil {
		return isDeb || strings.Contains(item, "/")
	}
	return isDeb && strings.ContainsAny(item, "/_")
}

// scopeOf returns which new packages a request can touch, or nil if it may be any. The
// installed packages are still to be added.
func scopeOf(options *Options) *control.Scope {
	if len(options.Request.BuildDeps) > 0 {
		return nil
	}
	scope := &control.Scope{
		Packages: slices.Clone(options.Request.Packages),
		Suggests: options.Policies.Of(job.SuggestsPass) != job.Ignore,
		Native:   options.Arch,
	}
	if options.Request.Bootstrap != nil {
		scope.Names = append(scope.Names, certificates)
	}
	for _, text := range slices.Concat(options.Request.Install, options.Exclude) {
		name, isPlain := universe.ParsePattern(text).PlainName()
		if !isPlain {
			return nil
		}
		scope.Names = append(scope.Names, name)
	}
	return scope
}
