package acceptance

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pkg-order/pkg/control"
	"pkg-order/pkg/job"
)

func TestRootHasAptsCandidatesOnOddHosts(t *testing.T) {
	for seed := range uint64(2) {
		random := rand.New(rand.NewPCG(*firstSeed, seed))
		compareUnderPins(oddHost(t, random), random, 15, "stable", "wren-backports", "12.4", "o=Vendor", "exp*")
	}
}

func TestRootHasAptsCandidatesOnDebian(t *testing.T) {
	random := rand.New(rand.NewPCG(*firstSeed, 0))
	compareUnderPins(debianHost(t), random, 20, "bookworm", "/-backports$|^trixie$/", "/-security$|^sid$/")
}

// compareUnderPins compares without pins, and then under so many random sets.
func compareUnderPins(h aptHost, random *rand.Rand, sets int, targets ...string) {
	files := []string{
		"preferences",
		"preferences.d/b",
		"preferences.d/a.pref",
		"preferences.d/Z.pref",
		"preferences.d/not.read",
		"preferences.d/nor this",
	}
	setPins := func(records func() string) {
		for _, file := range files {
			h.write("etc/apt/"+file, records())
		}
	}
	setPins(func() string { return "" })
	defer setPins(func() string { return "" })
	pins := newPinMaker(h, random)
	compared := comparePolicy(h, "")
	for range sets {
		var all strings.Builder
		setPins(func() (text string) {
			for range random.IntN(4) {
				text += pins.record()
			}
			all.WriteString("# next file\n" + text)
			return text
		})
		target := pick(random, "", "", pick(random, targets...))
		if compared += comparePolicy(h, target); h.t.Failed() {
			h.t.Fatalf("the target was %q, and the files %q held:\n%s", target, files, &all)
		}
	}
	h.t.Logf("%d versions have apt's priority and standing, under %d sets of pins and none", compared, sets)
}

var (
	policyCandidate = regexp.MustCompile(`^  Candidate: (\S+)`)
	policyVersion   = regexp.MustCompile(`^ [ *]{3} (\S+) (-?\d+)\n`)
	policyList      = regexp.MustCompile(`^ +-?\d+ \w+:.* Packages\n`)
)

type ranking struct {
	priority    int
	isCandidate bool
}

// aptsRankings returns what apt says of each version that a list offers, by
// "name[:arch]=version".
func aptsRankings(h aptHost, target string) map[string]ranking {
	rankings := make(map[string]ranking)
	var name, candidate, version string
	var priority int
	for line := range strings.Lines(h.ask("apt-cache", "policy", "-o", "APT::Default-Release="+target, "?true")) {
		if line[0] != ' ' {
			name = strings.TrimSuffix(line, ":\n")
		} else if match := policyCandidate.FindStringSubmatch(line); match != nil {
			candidate = match[1]
		} else if match := policyVersion.FindStringSubmatch(line); match != nil {
			version = match[1]
			priority, _ = strconv.Atoi(match[2])
		} else if policyList.MatchString(line) {
			rankings[name+"="+version] = ranking{priority, version == candidate}
		}
	}
	return rankings
}

func comparePolicy(h aptHost, target string) (versions int) {
	theirs := aptsRankings(h, target)
	system, lists := h.read(target)
	if lists.Offered.Len() != len(theirs) || len(theirs) == 0 {
		h.t.Errorf("%d versions are offered, and apt has %d", lists.Offered.Len(), len(theirs))
	}
	faults := 0
	for p := range lists.Offered.All() {
		origin, label := lists.Origin(p), p.NameOn(system.Arch)+"="+string(p.Version)
		if ours := (ranking{origin.Priority, origin.Standing != job.Outranked}); ours != theirs[label] {
			if faults++; faults <= 10 {
				h.t.Errorf("%s: got %+v, and apt %+v", label, ours, theirs[label])
			}
		}
	}
	return len(theirs)
}

// A pinMaker writes random pins that fit a host.
type pinMaker struct {
	random     *rand.Rand
	contested  []*control.Package // offered ones that have another version
	conditions []string           // such as "o=Debian"
	sites      []string
}

func newPinMaker(h aptHost, random *rand.Rand) pinMaker {
	m := pinMaker{random: random, sites: []string{`""`, "*.example", "/DEB/", "nowhere"}}
	system, lists := h.read("", "Source")
	count := make(map[string]int)
	for _, p := range slices.Concat(slices.Collect(system.Installed.All()), slices.Collect(lists.Offered.All())) {
		if count[p.Name]++; count[p.Name] > 1 {
			m.contested = append(m.contested, p)
		}
	}
	for line := range strings.Lines(h.ask("apt-cache", "policy")) {
		switch word, rest, _ := strings.Cut(strings.TrimSpace(line), " "); word {
		case "release":
			m.conditions = append(m.conditions, strings.Split(rest, ",")...)
		case "origin":
			m.sites = append(m.sites, rest, `"`+rest+`"`)
		}
	}
	return m
}

func (m pinMaker) record() string {
	p := pick(m.random, m.contested...)
	names, version := "*", string(p.Version)
	pins := []string{
		"release " + m.condition(), "release " + m.condition() + pick(m.random, ",", ", ") + m.condition(),
		"Release " + m.condition()[2:], "origin " + pick(m.random, m.sites...),
	}
	priority := pick(m.random,
		"-10", "-1", "1", "50", "100", "101", "499", "500", "501", "900", "990", "991", "999", "1000", "1001")
	if m.random.IntN(3) > 0 {
		names = m.name(p) + pick(m.random, "", " "+m.name(pick(m.random, m.contested...)), "\n "+m.name(p))
		pins = append(pins, "version "+version, "version "+m.blurred(version))
		pins = append(pins, "version "+pick(m.random, "*", "1.*", "*bpo*", "/~|[+]b/", "*-1"))
	} else if m.random.IntN(10) == 0 {
		priority = "never"
	}
	return fmt.Sprintf("Explanation: one\nExplanation: two\nPackage: %s\n# a comment\nPin: %s\nPin-Priority: %s\n\n",
		names, pick(m.random, pins...), priority)
}

func (m pinMaker) name(p *control.Package) string {
	source, _, _ := strings.Cut(cmp.Or(p.Field("Source"), p.Name), " ")
	return pick(m.random, p.Name, m.blurred(p.Name), m.blurred(p.Name), "lib*",
		"src:"+source, "src:"+m.blurred(source)) +
		pick(m.random, "", "", "", "", ":any", ":i386", ":amd64", ":linux-any", ":any-i386", ":*")
}

func (m pinMaker) condition() string {
	key, value, _ := strings.Cut(pick(m.random, m.conditions...), "=")
	return key + "=" + pick(m.random, value, value, m.blurred(value), "*")
}

// blurred returns a pattern that is likely to match text, and more.
func (m pinMaker) blurred(text string) string {
	if text == "" {
		return "*"
	}
	cut := 1 + m.random.IntN(min(len(text), 6))
	return pick(m.random, text[:cut]+"*", strings.ToUpper(text[:cut])+"*", "*"+text[len(text)-cut:], "?"+text[1:],
		"[!x-z]"+text[1:cut]+"*", "/^"+regexp.QuoteMeta(text[:cut])+"/",
		"/"+regexp.QuoteMeta(text[len(text)-cut:])+"$/")
}
