package main

import (
	"fmt"
	"slices"
	"strings"

	"pkg-order/internal/model/aptrules"
	"pkg-order/pkg/job"
	"pkg-order/pkg/order"
	"pkg-order/pkg/report"
)

// An idleRule names flags that are taken although they do nothing. Releases have taken
// them, so they get a note and no refusal. Package order notes idle policies itself.
type idleRule struct {
	flags string
	when  bool
	why   string
}

func (c *config) idleRules() []idleRule {
	const passes = "pre-depends conflicts breaks replaces depends recommends suggests loops files"
	const takers = "reinstall allow-downgrade ignore-hold"
	isCommands := c.task == runCommands
	isJudged := c.options.Mode == order.Installable
	isCheck := isJudged || c.options.Mode == order.CheckOnly
	isPlainList := c.task == orderPackages && !isJudged && c.options.Request == nil && len(c.sources.Operands) > 0
	return []idleRule{
		{passes + " " + takers, isCommands, "the commands read no packages"},
		{"exclude arch virtual-packages dpkg-versions order-by", isCommands, "the commands read no packages"},
		{"allow-removals autoremove extended-states", isCommands, "the commands read no packages"},
		{takers + " extended-states", isJudged, "nothing counts as installed when each package is judged on its own"},
		{takers, c.bootstrap, "nothing is installed on a new system"},
		{"status", c.task == orderSources, "a build starts from an empty system"},
		{"order-by", isCheck, "a check makes no order"},
		{"mirror", !c.usesMirror(), "no address is printed"},
		{"lists", isPlainList, "operands are installed as they are; --install=./FILE.deb adds what a file needs"},
		{"contents read-payloads", !isJudged && c.options.Policies[job.FilesPass] == job.Ignore, "no file is checked"},

		{"install", len(c.request.Install) == 0, "it names no package"},
		{"remove", len(c.options.Remove) == 0, "it names no package"},
		{"keep", len(c.options.Keep) == 0, "it names no package"},
		{"exclude", len(c.options.Exclude) == 0, "it names no package"},
		{"contents", len(c.options.Files.Contents) == 0, "it names no file"},
		{"extended-states", c.sources.ExtendedStates == "", "it names no file"},
		{"virtual-packages", c.virtualFile == "", "it names no file"},
		{"order-by", len(c.options.OrderBy) == 0, "it names no field"},
		{"arch", c.options.Arch == "", "it names no architecture"},
	}
}

// usesMirror reports whether the job prints addresses, or looks for files in a local mirror.
func (c *config) usesMirror() bool {
	printsAddresses := slices.Contains([]report.Format{report.JSON, report.Fetch, report.URIs}, c.format)
	looksForFiles := c.format == report.Shell || c.installable && c.options.Files.ReadPayloads
	isLocal := aptrules.LocalDirectory(c.sources.Mirror) != ""
	return printsAddresses || c.bootstrap || looksForFiles && isLocal
}

// idleByNeed returns a rule for the flags that need another, which is there but switched off.
func idleByNeed(line commandLine) (idle []idleRule) {
	for _, r := range rules {
		at := slices.IndexFunc(line.off, func(flag string) bool { return isAmong(r.needs, flag) })
		if at >= 0 {
			isUnmet := line.firstGiven(r.needs) == ""
			idle = append(idle, idleRule{r.of, isUnmet, spellWord(line.off[at]) + " is switched off"})
		}
	}
	return idle
}

// idleFlags returns a note on each flag that is given and has no effect.
func (c *config) idleFlags(line commandLine) (notes []string) {
	idle := slices.Concat(c.idleRules(), idleByNeed(line))
	for _, flag := range line.given {
		applies := func(r idleRule) bool { return r.when && slices.Contains(strings.Fields(r.flags), flag) }
		if at := slices.IndexFunc(idle, applies); at >= 0 {
			notes = append(notes, fmt.Sprintf("--%s has no effect, since %s", flag, idle[at].why))
		}
	}
	return notes
}

func (c *config) printIdleFlags(s streams) {
	_ = report.WriteNotes(s.err, &order.Result{Notes: c.notes}, c.style(s.err)) // a later message will fail too
}
