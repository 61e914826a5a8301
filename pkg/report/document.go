package report

import (
	"cmp"

	"pkg-order/internal/util/prose"
	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/tsort"
)

// schema is raised only if a key changes its meaning. New keys do not raise it.
const schema = 1

// A Document is a result as the JSON format has it. A program can decode that
// output into one.
type Document struct {
	Schema       int          `json:"schema"`
	Result       string       `json:"result"` // an [order.Outcome]
	Architecture control.Arch `json:"architecture"`
	BestEffort   bool         `json:"best_effort"`
	Size         int64        `json:"size"`
	SizeChange   int64        `json:"installed_size_change"`
	Steps        []Step       `json:"steps"`
	Findings     []Finding    `json:"findings"`
	Skipped      []Skip       `json:"skipped"`
	Removed      []Removal    `json:"removed"`
	Purged       []string     `json:"purged"`
	Holds        []string     `json:"holds"`
	Marks        []Mark       `json:"marks"`
	Loops        [][]string   `json:"loops"`
	Notes        []string     `json:"notes"`
	Bootstrap    *Bootstrap   `json:"bootstrap,omitzero"`
}

// A Step is a [tsort.Step], or a wave of builds, in a Document.
type Step struct {
	Action      string    `json:"action"`
	Installment int       `json:"installment"`
	Reason      string    `json:"reason"`
	Packages    []Package `json:"packages"`
}

// A Finding is a [job.Finding] in a Document.
type Finding struct {
	Pass      job.Pass         `json:"pass"`
	Policy    job.Policy       `json:"policy"`
	Package   Package          `json:"package"`
	Relation  control.Relation `json:"relation"`
	Message   string           `json:"message"`
	Cause     string           `json:"cause"`
	Kind      job.Kind         `json:"kind"`
	Others    []string         `json:"others"`
	Remedies  []Remedy         `json:"remedies"`
	RootCause string           `json:"root_cause"`
}

// A Remedy is a [job.Remedy] in a Document.
type Remedy struct {
	Action job.Action `json:"action"`
	Option job.Option `json:"option"`
	Values []string   `json:"values"`
}

// A Skip is a [job.Skip] in a Document.
type Skip struct {
	Package Package `json:"package"`
	Reason  string  `json:"reason"`
}

// A Removal is a [job.Removal] in a Document.
type Removal struct {
	Package
	Kind   job.RemovalKind `json:"kind"`
	By     string          `json:"by"`
	Reason string          `json:"reason"`
}

// A Mark is an [order.Mark] in a Document.
type Mark struct {
	Name      string   `json:"name"`
	Automatic bool     `json:"automatic"`
	From      []string `json:"from"`
}

// A Bootstrap is an [order.Bootstrap] in a Document.
type Bootstrap struct {
	Extracted []Package         `json:"extracted"`
	Commands  map[string]string `json:"commands"`
}

// A Package is a [control.Package] in a Document.
type Package struct {
	Name         string          `json:"name"`
	Version      control.Version `json:"version"`
	Architecture control.Arch    `json:"architecture"`
	Filename     string          `json:"filename"`
	Size         int64           `json:"size"`
	SHA256       string          `json:"sha256"`
	Why          string          `json:"why"`
	URI          string          `json:"uri"`
	Suite        string          `json:"suite"`
	// OldBinaries lists, as name=version, those that the build of a source uses.
	OldBinaries []string `json:"old_binaries,omitzero"`
}

// NewDocument returns what the JSON format writes for a result.
func NewDocument(result *order.Result) Document {
	r := whole(result)
	d := documenter{r}
	steps := prose.Map(r.Plan.Steps, d.step)
	if r.Builds != nil {
		steps = d.waves()
	}
	host := cmp.Or(r.Host(), &order.Host{})
	return Document{
		Schema:       schema,
		Result:       r.Outcome.String(),
		Architecture: text(r.Arch),
		BestEffort:   r.Plan.Caveat != nil,
		Size:         r.DownloadSize(),
		SizeChange:   r.InstalledSizeChange(),
		Steps:        steps,
		Findings:     prose.Map(r.Findings, d.finding),
		Skipped:      prose.Map(r.Skipped, d.skip),
		Removed:      prose.Map(removals(r), d.removal),
		Purged:       d.names(r.Purged),
		Holds:        d.names(host.Holds),
		Marks:        prose.Map(host.Marks, d.mark),
		Loops:        prose.Map(r.Loops, d.names),
		Notes:        prose.Map(r.Notes, text),
		Bootstrap:    d.bootstrap(),
	}
}

// removals goes by Removed, which a caller may have set alone.
func removals(r *order.Result) []job.Removal {
	known := make(map[*control.Package]job.Removal)
	for _, removal := range r.Removals {
		known[removal.Package] = removal
	}
	return prose.Map(r.Removed, func(p *control.Package) job.Removal {
		removal := known[p]
		removal.Package = p
		return removal
	})
}

// text makes valid UTF-8 of input that may be Latin-1.
func text[S ~string](s S) S { return S(prose.UTF8(string(s))) }

// A documenter turns each part of a result into its part of a Document.
type documenter struct{ result *order.Result }

func (d documenter) name(p *control.Package) string {
	if p == nil {
		return ""
	}
	return text(p.NameOn(d.result.Arch))
}

func (d documenter) names(packages []*control.Package) []string { return prose.Map(packages, d.name) }

func (d documenter) pkg(p *control.Package) Package {
	if p == nil {
		return Package{}
	}
	return Package{
		Name:         text(p.Name),
		Version:      text(p.Version),
		Architecture: text(p.Architecture),
		Filename:     text(p.Filename),
		Size:         p.Size,
		SHA256:       text(p.SHA256),
		Why:          text(d.result.Why[p]),
		URI:          addressOf(d.result, p),
		Suite:        text(d.result.Origin(p).Suite),
	}
}

func (d documenter) step(s tsort.Step) Step {
	return Step{
		Action:      s.Action.String(),
		Installment: s.Installment,
		Reason:      text(s.Reason),
		Packages:    prose.Map(s.Packages, d.pkg),
	}
}

func (d documenter) finding(f job.Finding) Finding {
	return Finding{
		Pass:      f.Pass,
		Policy:    f.Policy,
		Package:   d.pkg(f.Package),
		Relation:  f.Relation,
		Message:   text(f.Message),
		Cause:     d.name(f.Cause),
		Kind:      f.Kind,
		Others:    d.names(f.Others()),
		Remedies:  prose.Map(f.Remedies(), d.remedy),
		RootCause: text(f.RootCause),
	}
}

func (d documenter) remedy(r job.Remedy) Remedy {
	return Remedy{Action: r.Action, Option: r.Option, Values: prose.Map(r.Values, text)}
}

func (d documenter) skip(s job.Skip) Skip {
	return Skip{Package: d.pkg(s.Package), Reason: text(s.Reason)}
}

func (d documenter) removal(r job.Removal) Removal {
	return Removal{Package: d.pkg(r.Package), Kind: r.Kind, By: d.name(r.By), Reason: text(r.Reason)}
}

func (d documenter) mark(m order.Mark) Mark {
	return Mark{Name: d.name(m.Package), Automatic: m.Automatic, From: d.names(m.From)}
}

func (d documenter) bootstrap() *Bootstrap {
	b := d.result.Bootstrap
	if b == nil {
		return nil
	}
	commands := make(map[string]string)
	for name, provider := range b.Commands {
		commands[text(name)] = d.name(provider)
	}
	return &Bootstrap{prose.Map(b.Extracted, d.pkg), commands}
}
