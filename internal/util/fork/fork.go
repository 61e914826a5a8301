// Package fork runs a piece of code once for each way in which it can go.
//
// The code asks a [Ways] wherever it could go on in several ways, and the caller runs
// it again and again from the same start:
//
//	var ways fork.Ways
//	for again := true; again; again = ways.Next() {
//		run(&ways)
//	}
//
// Given the same answers, the code must ask the same questions.
package fork

// Ways has the answers for the current run. The zero value is ready for the first.
type Ways struct {
	forks  []fork
	passed int // how many of them this run has come to
}

type fork struct{ taken, branches int }

// Pick returns which of some branches this run takes, from 0.
func (w *Ways) Pick(branches int) int {
	if branches == 1 {
		return 0
	}
	if w.passed == len(w.forks) {
		w.forks = append(w.forks, fork{branches: branches})
	}
	w.passed++
	return w.forks[w.passed-1].taken
}

// Either is true in one run, and false in another.
func (w *Ways) Either() bool { return w.Pick(2) == 0 }

// Forked reports whether this run has come to a fork, so that it is not the only one.
func (w *Ways) Forked() bool { return w.passed > 0 }

// Next prepares the next run, and reports whether there is one.
func (w *Ways) Next() bool {
	w.passed = 0
	for len(w.forks) > 0 {
		last := &w.forks[len(w.forks)-1]
		last.taken++
		if last.taken < last.branches {
			return true
		}
		w.forks = w.forks[:len(w.forks)-1]
	}
	return false
}
