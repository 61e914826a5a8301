package apt

import (
	"strings"
)

// maxIncludes bounds the files that #include reads, which may name each other.
const maxIncludes = 100

// A configParser reads the syntax of apt.conf(5):
//
//	Scope::Key "value";  Scope { Key "value"; List { "item"; }; };
//	#clear Scope::Key;  #include "file";
//
// Comments begin with // or #, or stand between /* and */.
type configParser struct {
	root     root
	config   *config
	includes int
}

// readConfig reads apt.conf.d and then apt.conf, which the former may move.
func (s *System) readConfig() error {
	p := configParser{root: s.root, config: &s.config}
	if err := p.readDir(s.config.path(configParts)); err != nil {
		return err
	}
	return p.readFile(s.config.path(configFile))
}

func (p *configParser) readDir(dir string) error {
	files, _ := p.root.parts(dir, "", ".conf")
	for _, file := range files {
		if err := p.readFile(file); err != nil {
			return err
		}
	}
	return nil
}

func (p *configParser) readFile(file string) error {
	lines, err := p.root.lines(file)
	if err != nil {
		return err
	}
	statements, err := splitStatements(lines, p.root.name(file))
	if err != nil {
		return err
	}
	scopes := []string{""} // each with its final "::"
	for _, s := range statements {
		scope := scopes[len(scopes)-1]
		if err := p.apply(s, scope); err != nil {
			return err
		}
		if s.end == '{' {
			scopes = append(scopes, scope+s.words[0]+"::")
		} else if s.end == '}' && len(scopes) > 1 {
			scopes = scopes[:len(scopes)-1]
		}
	}
	return nil
}

func (p *configParser) apply(s statement, scope string) error {
	switch words := s.words; {
	case len(words) == 0 && s.end == '{':
		return s.at.errorf("the block has no name")
	case len(words) == 0 || len(words) == 1 && s.end == '{':
	case len(words) == 1:
		p.config.set(scope, words[0], s.at)
	case words[0] == "#clear":
		p.config.clear(words[1])
	case words[0] == "#include":
		return p.include(words[1], s.at)
	case len(words) > 2 && s.bare > 1:
		return s.at.errorf("more follows the value; is a semicolon missing?")
	default:
		p.config.set(scope+words[0], strings.Join(words[1:], " "), s.at)
	}
	return nil
}

func (p *configParser) include(file string, at place) error {
	p.includes++
	switch {
	case p.includes > maxIncludes:
		return at.errorf("#include has read more than the limit of %d files", maxIncludes)
	case strings.HasSuffix(file, "/"):
		return p.readDir(file)
	case !p.root.isFile(file):
		p.root.warnf(at, "%s is missing, so its settings are not followed", p.root.name(file))
	}
	return p.readFile(file)
}

// A statement is the words before a semicolon or a brace.
type statement struct {
	words []string
	bare  int // how many of them have no quotes
	end   byte
	at    place
}

func splitStatements(lines []string, name string) (statements []statement, err error) {
	var s statement
	inComment := false
	for i, rest := range lines {
		at := place{name, i + 1}
		for {
			if inComment {
				var closed bool
				_, rest, closed = strings.Cut(rest, "*/")
				inComment = !closed
			}
			rest = strings.TrimSpace(rest)
			if rest == "" || isLineComment(rest) {
				break
			}
			if len(s.words) == 0 {
				s.at = at
			}
			switch {
			case strings.HasPrefix(rest, "/*"):
				rest = rest[2:]
				inComment = true
			case strings.IndexByte("{;}", rest[0]) >= 0:
				s.end = rest[0]
				statements = append(statements, s)
				s = statement{}
				rest = rest[1:]
			default:
				word, closed := firstConfigWord(rest)
				if !closed {
					return nil, at.errorf("a quote is not closed")
				}
				if word[0] != '"' {
					s.bare++
				}
				s.words = append(s.words, strings.ReplaceAll(word, `"`, ""))
				rest = rest[len(word):]
			}
		}
	}
	if len(s.words) > 0 {
		return nil, s.at.errorf("the setting does not end in a semicolon")
	}
	return statements, nil
}

func isLineComment(text string) bool {
	isDirective := strings.HasPrefix(text, "#clear") || strings.HasPrefix(text, "#include")
	return strings.HasPrefix(text, "//") || text[0] == '#' && !isDirective
}

// firstConfigWord returns the word with its quotes, and whether the last of them is closed.
func firstConfigWord(text string) (word string, closed bool) {
	isQuoted := false
	for i := range len(text) {
		if text[i] == '"' {
			isQuoted = !isQuoted
		}
		if !isQuoted && endsWord(text[i:]) {
			return text[:i], true
		}
	}
	return text, !isQuoted
}

func endsWord(rest string) bool {
	return strings.IndexByte(" \t{;}", rest[0]) >= 0 || isLineComment(rest) || strings.HasPrefix(rest, "/*")
}
