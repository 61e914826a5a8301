package glob_test

import (
	"os/exec"
	"testing"

	"pkg-order/internal/util/glob"
)

// The shell's case statement follows fnmatch(3), so it is the judge.
func TestGlobsMatchAsInTheShell(t *testing.T) {
	patterns := []string{
		"*", "lib*", "*-dev", "lib?", "g++*", "a.b", "*/*", "Lib*", `\*`,
		"lib[ab]", "lib[!a]", "lib[a-c]", "lib[[:digit:]]", "lib[![:alpha:]]", "[]a]", "[!]]", "lib[", "[]", "[!]",
	}
	texts := []string{
		"", "lib", "liba", "libc", "lib6", "lib-dev", "g++-12", "gg", "a.b", "axb", "a/b", "*", "]", "a", "lib[",
	}
	const script = `pattern=$1; shift; for text; do case $text in $pattern) printf y;; *) printf n;; esac; done`
	for _, pattern := range patterns {
		verdicts, err := exec.Command("sh", append([]string{"-c", script, "sh", pattern}, texts...)...).Output()
		if err != nil {
			t.Fatal(err)
		}
		compiled, err := glob.Compile(pattern)
		if err != nil {
			t.Errorf("%s: %v", pattern, err)
		}
		for i, text := range texts {
			if want := verdicts[i] == 'y'; compiled.Matches(text) != want {
				t.Errorf("%q against %q: want %v", pattern, text, want)
			}
		}
	}
}

func TestCaseCanBeIgnored(t *testing.T) {
	compiled, _ := glob.CompileAnyCase("Deb*")
	if !compiled.Matches("debian") {
		t.Error("Deb* misses debian")
	}
}

func TestFaultyClasses(t *testing.T) {
	for pattern, want := range map[string]bool{"lib[a": true, "lib[]": true, "lib[a]": false, `lib\[`: false} {
		if glob.HasOpenClass(pattern) != want {
			t.Errorf("%s: want %v", pattern, want)
		}
	}
	compiled, err := glob.Compile("[z-a]")
	if err == nil || compiled.Matches("a") {
		t.Error("a backward range is taken")
	}
}
