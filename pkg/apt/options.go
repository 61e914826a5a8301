package apt

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// An option is one that apt knows in a source.
type option struct {
	word   string // in the brackets of a line
	field  string // in a stanza, and wherever this package asks for it
	effect effect
	// onlyInLines is set if apt passes over the field in a stanza.
	onlyInLines bool
	// isHarmless, if set, knows the values that ask for what is done here anyway.
	isHarmless func(value string) bool
}

// An effect is what becomes of an option here.
type effect uint8

const (
	followed        effect = iota
	changesUpdate          // it is not followed, and apt would fetch the lists otherwise
	changesPackages        // it is not followed, and apt would have other packages on offer
)

var sourceOptions = []option{
	{word: "arch", field: "Architectures"},
	{word: "arch+", field: "Architectures-Add"},
	{word: "arch-", field: "Architectures-Remove"},
	{word: "target", field: "Targets"},
	{word: "target+", field: "Targets-Add"},
	{word: "target-", field: "Targets-Remove"},
	{word: "signed-by", field: "Signed-By"},
	{word: "trusted", field: "Trusted"},
	{word: "check-date", field: "Check-Date"},
	{word: "date-max-future", field: "Date-Max-Future"},
	{word: "check-valid-until", field: "Check-Valid-Until"},
	{word: "valid-until-min", field: "Valid-Until-Min"},
	{word: "valid-until-max", field: "Valid-Until-Max"},
	{word: "allow-insecure", field: string(allowInsecure), onlyInLines: true},
	{word: "allow-weak", field: string(allowWeak), onlyInLines: true},

	{word: "allow-downgrade-to-insecure", field: string(allowDowngrade), effect: changesUpdate, onlyInLines: true},
	{word: "inrelease-path", field: "InRelease-Path", effect: changesUpdate, onlyInLines: true},
	{word: "by-hash", field: "By-Hash", effect: changesUpdate},
	{word: "pdiffs", field: "PDiffs", effect: changesUpdate, isHarmless: isNo},
	{word: "lang", field: "Languages", effect: changesUpdate, isHarmless: isNone},
	{word: "lang+", field: "Languages-Add", effect: changesUpdate},
	{word: "lang-", field: "Languages-Remove", effect: changesUpdate},

	// "enable" only lets a command of apt name a snapshot.
	{word: "snapshot", field: "Snapshot", effect: changesPackages, isHarmless: isSwitch},
	{word: "include", field: "Include", effect: changesPackages},
	{word: "exclude", field: "Exclude", effect: changesPackages},
}

// setOption gives the stanza for a line one of the options in its brackets.
func (s *System) setOption(entry stanza, word, value string) {
	at := slices.IndexFunc(sourceOptions, func(o option) bool { return o.word == word })
	if at >= 0 {
		entry.fields[strings.ToLower(sourceOptions[at].field)] = strings.Split(value, "\n")
	} else if s.options.Lists != "" {
		s.root.warnf(entry.at, "the option %q is not known, so it is passed over", word)
	}
}

// withoutIdleOptions returns a stanza without the options that apt reads only in a line.
func (s *System) withoutIdleOptions(entry stanza) stanza {
	entry.fields = maps.Clone(entry.fields)
	for _, o := range sourceOptions {
		if !o.onlyInLines || entry.isOneLine || !entry.has(o.field) {
			continue
		}
		delete(entry.fields, strings.ToLower(o.field))
		s.root.warnf(entry.at, "%s is passed over, as in apt, which knows it only as [%s=...] in a .list file",
			o.field, o.word)
	}
	return entry
}

// warnOfOptions warns of the options that are not followed. Those of an update do not
// matter for the root's own lists, which apt has fetched by them.
func (s *System) warnOfOptions(entry stanza) {
	for _, o := range sourceOptions {
		isHarmless := o.isHarmless != nil && o.isHarmless(entry.get(o.field))
		if !entry.has(o.field) || isHarmless {
			continue
		}
		if o.effect == changesPackages {
			s.root.warnf(entry.at, "the option %s is not followed, so apt may choose otherwise", o.field)
		}
		if o.effect == changesUpdate && s.options.Lists != "" {
			s.root.warnf(entry.at, "the option %s is not followed, so apt may fetch the lists otherwise",
				o.nameIn(entry))
		}
	}
}

func isYes(text string) bool {
	value, _ := truth(text)
	return value
}

func isSwitch(text string) bool {
	_, ok := truth(text)
	return ok
}

func isNo(text string) bool { return isSwitch(text) && !isYes(text) }

func isNone(text string) bool { return text == "none" }

// nameIn returns the option as an entry spells it.
func (o option) nameIn(entry stanza) string {
	if entry.isOneLine {
		return o.word
	}
	return o.field
}

// entryWith returns the first of the suite's entries that has an option, or else an empty one.
func (r *release) entryWith(field string) stanza {
	for _, entry := range r.entries {
		if entry.get(field) != "" {
			return entry
		}
	}
	return stanza{}
}

// checkOptions only warns for the root's own lists, which apt fetched while the sources were sound.
func (s *System) checkOptions(releases []*release) error {
	for _, r := range releases {
		err := s.checkOptionsAgree(r)
		if err != nil && s.options.Lists != "" {
			return err
		}
		if err != nil {
			s.root.log.Warn(err.Error())
		}
	}
	return nil
}

// checkOptionsAgree returns an error if two lines that name one suite do not trust it
// alike. apt then refuses to do anything.
func (s *System) checkOptionsAgree(r *release) error {
	for _, o := range sourceOptions {
		earlier := r.entries[0]
		for _, later := range r.entries[1:] {
			if !s.agree(o, earlier, later) {
				const fault = "%s: this gives the suite another %s than %s, which apt refuses; make them agree"
				return later.at.errorf(fault, r.source, o.nameIn(later), earlier.at)
			}
			if later.has(o.field) {
				earlier = later
			}
		}
	}
	return nil
}

// firstAptSharingSignedBy is the first apt in which a line without Signed-By may follow one that has it.
const firstAptSharingSignedBy = "2.9.8"

// agree reports whether apt takes an option as two entries for one suite have it.
func (s *System) agree(o option, earlier, later stanza) bool {
	before, after := earlier.get(o.field), later.get(o.field)
	switch o.field {
	case "Trusted", "Check-Date", "Check-Valid-Until":
		return earlier.has(o.field) == later.has(o.field) && isYes(before) == isYes(after)
	case string(allowInsecure), string(allowWeak), string(allowDowngrade):
		setting := s.config.get(waiver(o.field).setting()).value
		return isYes(cmp.Or(before, setting)) == isYes(cmp.Or(after, setting))
	case "InRelease-Path":
		return before == after
	case "Date-Max-Future", "Valid-Until-Min", "Valid-Until-Max":
		return before == after || before == "" || before == "0" // a later line may be the first to set it
	case "Signed-By":
		mayBeLeftOut := before == "" || after == "" && s.aptIsAtLeast(firstAptSharingSignedBy)
		return mayBeLeftOut || slices.EqualFunc(items(before), items(after), isSameSigner)
	}
	return true
}

func isSameSigner(a, b string) bool {
	return a == b || fingerprint.MatchString(a) && strings.EqualFold(a, b)
}
