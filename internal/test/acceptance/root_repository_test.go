package acceptance

import (
	"bytes"
	"compress/gzip"
	"crypto"
	"fmt"
	"io"
	"math/rand/v2"
	"path"
	"strings"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"pkg-order/internal/test/fixture"
	"pkg-order/internal/test/pgptest"
)

// A randomRepository has one source for good, and other files each time that it is published.
type randomRepository struct {
	seed                      uint64
	name, address, suite, dir string
	source                    string // its lines in sources.list
	isTrusted, isWeak         bool
	// hashes has the strongest last. If they changed, apt would take its old lists for current.
	hashes []crypto.Hash

	files   map[string]string // what is served, by the path below dir
	release string
}

func newRandomRepository(seed uint64, server string) *randomRepository {
	random := rand.New(rand.NewPCG(seed, 0))
	r := &randomRepository{seed: seed, name: fmt.Sprint("r", seed), suite: "s", dir: "dists/s"}
	r.address = server + "/" + r.name
	r.isTrusted = random.IntN(2) == 0
	r.hashes = pick(random, []crypto.Hash{crypto.SHA256}, []crypto.Hash{crypto.SHA512},
		[]crypto.Hash{crypto.MD5, crypto.SHA256, crypto.SHA512})
	r.isWeak = r.isTrusted && random.IntN(3) == 0
	if r.isWeak {
		r.hashes = pick(random, nil, []crypto.Hash{crypto.MD5})
	}
	line := func(components string) string {
		options := pick(random, "", "", "arch=amd64", "arch=all", "arch=amd64,all",
			"arch+=all", "arch-=all", "arch-=i386")
		if r.isTrusted {
			options += " trusted=yes"
		}
		return fmt.Sprintf("deb [ %s lang=none ] %s %s %s\n", options, r.address, r.suite, components)
	}
	switch random.IntN(6) {
	case 0:
		r.suite, r.dir = "./", ""
		r.source = line("")
	case 1:
		r.source = line("main") + line("main extra")
	default:
		r.source = line(pick(random, "main", "main extra"))
	}
	return r
}

// linesIn returns the lines of some output that are about the repository.
func (r *randomRepository) linesIn(output string) (lines string) {
	for line := range strings.Lines(output) {
		if strings.Contains(line, r.address+" ") || strings.Contains(line, r.address+"/") {
			lines += line
		}
	}
	return lines
}

// A publishedFile is one that a Release file may name.
type publishedFile struct{ path, text string }

// publish makes all files anew.
func (r *randomRepository) publish(random *rand.Rand, edition int, key pgptest.Key) {
	r.files = make(map[string]string)
	var named []publishedFile
	for _, list := range r.possibleLists() {
		if random.IntN(5) > 0 {
			named = append(named, r.publishList(random, list, edition)...)
		}
	}
	// With this, a Release file has sums even if it has no lists.
	named = append(named, publishedFile{"other", "other"})

	byHash := pick(random, "", "", "no", "yes", "true", "1")
	r.release = releaseFields(random, edition, byHash)
	for _, hash := range r.hashes {
		title := strings.NewReplacer("-", "", "MD5", "MD5Sum").Replace(hash.String())
		isAskedByHash := byHash != "" && byHash != "no" && hash == r.hashes[len(r.hashes)-1]
		r.release += title + ":\n"
		for _, file := range named {
			sum := hash.New()
			io.WriteString(sum, file.text)
			r.release += fmt.Sprintf(" %x %8d %s\n", sum.Sum(nil), len(file.text), file.path)
			text, isServed := r.files[file.path]
			if isServed && isAskedByHash && random.IntN(2) == 0 {
				r.files[path.Join(path.Dir(file.path), "by-hash", title, fmt.Sprintf("%x", sum.Sum(nil)))] = text
				delete(r.files, file.path)
			}
		}
	}
	if r.isWeak && edition == 0 { // apt forgets a signature on weak sums, and would let the next edition drop it
		r.files["Release"] = r.release
		return
	}
	r.publishRelease(random, key)
}

func (r *randomRepository) possibleLists() (lists []string) {
	if r.dir == "" {
		return []string{"Packages"}
	}
	for _, component := range []string{"main", "extra"} {
		for _, arch := range []string{"amd64", "i386", "all"} {
			lists = append(lists, component+"/binary-"+arch+"/Packages")
		}
	}
	return lists
}

// publishList serves some forms of a list, and returns those for the Release file to name.
func (r *randomRepository) publishList(random *rand.Rand, list string, edition int) []publishedFile {
	name := strings.ToLower(strings.ReplaceAll(list, "/", "-"))
	text := fixture.Index(fmt.Sprintf("%s:all %d; Filename: a.deb; Size: 1; SHA256: %064d", name, edition, 0))
	named := []publishedFile{{list, text}}
	isServed := false
	for _, suffix := range []string{".xz", ".gz", ".zst"} { // in apt's order
		file := publishedFile{list + suffix, compressed(suffix, text)}
		switch random.IntN(6) {
		case 0, 1:
			continue
		case 2: // it is named, but not there
			named = append(named, file)
			continue
		case 3:
			if isServed { // the publisher has stopped making it
				file.text = compressed(suffix, strings.Replace(text, name, "stale-"+name, 1))
			} else if suffix == ".gz" {
				file.text += "\n"
			}
		}
		named = append(named, file)
		r.files[file.path] = file.text
		isServed = true
	}
	if !isServed && random.IntN(20) > 0 || random.IntN(2) == 0 {
		r.files[list] = text
	}
	return named
}

func releaseFields(random *rand.Rand, edition int, byHash string) string {
	field := func(name, value string) string {
		if value == "" {
			return ""
		}
		line := pick(random, name, name, strings.ToLower(name)) + ": " + value + "\n"
		return strings.ReplaceAll(line, " \n", "\n")
	}
	archs := pick(random, "", "amd64", "amd64 i386", "all amd64", "amd64 i386 all", "amd64\n all", "all\n amd64 i386",
		"\n amd64 all", "all")
	return "Suite: s\nDate: " + time.Now().AddDate(0, 0, edition-9).UTC().Format(time.RFC1123) + "\n" +
		field("Architectures", archs) +
		field("Components", pick(random, "", "main", "main extra", "updates/main updates/extra")) +
		field("No-Support-for-Architecture-all", pick(random, "", "", "Packages", "Contents", "Contents\n Packages")) +
		field("Acquire-By-Hash", byHash)
}

func (r *randomRepository) publishRelease(random *rand.Rand, key pgptest.Key) {
	forms := 9
	if r.isTrusted {
		forms = 14
	}
	switch form := random.IntN(forms); {
	case form < 5:
		r.files["InRelease"] = pgptest.Inline(r.release, key)
	case form < 8:
		r.files["Release"] = r.release
		r.files["Release.gpg"] = pgptest.Detached(r.release, key)
	case form < 12:
		r.files["Release"] = pick(random, r.release, strings.ReplaceAll(r.release, "\n", "\r\n"))
	}
}

func compressed(suffix, text string) string {
	var out bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&out)
	var err error
	switch suffix {
	case ".xz":
		w, err = xz.WriterConfig{DictCap: 4096}.NewWriter(&out)
	case ".zst":
		w, err = zstd.NewWriter(&out, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	}
	surely(err)
	fmt.Fprint(w, text)
	surely(w.Close())
	return out.String()
}
