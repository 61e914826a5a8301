package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/check"
	"pkg-order/pkg/control"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

// schema is raised only if a key changes its meaning. New keys do not raise it.
const schema = 1

type jsonResult struct {
	Schema       int           `json:"schema"`
	Result       string        `json:"result"`
	Architecture string        `json:"architecture"`
	BestEffort   bool          `json:"best_effort"`
	Size         int64         `json:"size"`
	Steps        []jsonStep    `json:"steps"`
	Findings     []jsonFinding `json:"findings"`
	Skipped      []jsonSkip    `json:"skipped"`
	Removed      []jsonPackage `json:"removed"`
	Loops        [][]string    `json:"loops"`
	Notes        []string      `json:"notes"`
}

type jsonStep struct {
	Action      string        `json:"action"`
	Installment int           `json:"installment"`
	Reason      string        `json:"reason"`
	Packages    []jsonPackage `json:"packages"`
}

type jsonFinding struct {
	Pass     string      `json:"pass"`
	Policy   string      `json:"policy"`
	Package  jsonPackage `json:"package"`
	Relation string      `json:"relation"`
	Message  string      `json:"message"`
	Cause    string      `json:"cause"`
}

type jsonSkip struct {
	Package jsonPackage `json:"package"`
	Reason  string      `json:"reason"`
}

type jsonPackage struct {
	Name         string `json:"name"`
	Version      string `json:"version"`
	Architecture string `json:"architecture"`
	Filename     string `json:"filename"`
	Size         int64  `json:"size"`
	SHA256       string `json:"sha256"`
	Why          string `json:"why"`
}

func writeJSON(out *bufio.Writer, r *order.Result) {
	text := prose.UTF8
	name := func(p *control.Package) string { return text(p.NameOn(r.Arch)) }
	pkg := func(p *control.Package) jsonPackage {
		return jsonPackage{text(p.Name), text(string(p.Version)), text(string(p.Architecture)), text(p.Filename), p.Size, text(p.SHA256), text(r.Why[p])}
	}
	encoder := json.NewEncoder(escaper{out})
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(jsonResult{ // out keeps the error
		Schema: schema, Result: r.Outcome.String(), Architecture: text(string(r.Arch)), BestEffort: r.Plan.Caveat != nil, Size: r.DownloadSize(),
		Steps: prose.Map(r.Plan.Steps, func(s tsort.Step) jsonStep {
			return jsonStep{s.Action.String(), s.Installment, text(s.Reason), prose.Map(s.Packages, pkg)}
		}),
		Findings: prose.Map(r.Findings, func(f check.Finding) jsonFinding {
			finding := jsonFinding{f.Pass.String(), f.Policy.String(), pkg(f.Package), string(f.Relation), text(f.Message), ""}
			if f.Cause != nil {
				finding.Cause = name(f.Cause)
			}
			return finding
		}),
		Skipped: prose.Map(r.Skipped, func(s check.Skip) jsonSkip { return jsonSkip{pkg(s.Package), text(s.Reason)} }),
		Removed: prose.Map(r.Removed, pkg),
		Loops:   prose.Map(r.Loops, func(loop []*control.Package) []string { return prose.Map(loop, name) }),
		Notes:   prose.Map(r.Notes, text),
	})
}

// An escaper escapes the control characters that encoding/json lets through, such
// as DEL and the C1 set, which some terminals obey. It needs whole runes.
type escaper struct{ out *bufio.Writer }

func (e escaper) Write(data []byte) (int, error) {
	isUnsafe := func(r rune) bool { return r > '~' && !unicode.IsPrint(r) }
	for rest := string(data); rest != ""; {
		at := strings.IndexFunc(rest, isUnsafe)
		if at < 0 {
			e.out.WriteString(rest)
			break
		}
		e.out.WriteString(rest[:at])
		r, size := utf8.DecodeRuneInString(rest[at:])
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(e.out, `\u%04x`, unit)
		}
		rest = rest[at+size:]
	}
	return len(data), nil
}
