# Answers one question about the steps.

# These lines name the packages that the question is about.
/^about / { about[++abouts] = $2 }

# full_name returns a name that dpkg cannot find ambiguous.
function full_name(p) { return field[stanza[p], "Multi-Arch:"] == "same" ? field[stanza[p], "Package:"] ":" field[stanza[p], "Architecture:"] : p }

# list_blocking prints what is to go and has triggers pending, provided that a step
# has unpacked all its packages and some package awaits a trigger.
function list_blocking(n,    p, awaits) {
	for (p in new) if (step[p] <= n && !again[p] && !unpacked(p)) return
	for (p in state) if (state[p] == "triggers-awaited") awaits = 1
	for (p in state) if (awaits && state[p] ~ /^triggers-/ && p in goes && !(p in new)) print full_name(p)
}

function is_answer(p) {
	if (question == "set-back") return set_back(p)
	if (question == "unfinished") return unfinished(p) && !configured(p)
	if (question == "leftover") return leaving(p) && !(p in new)
	if (question == "half-removed") return leaving(p) && state[p] == "half-installed" && field[stanza[p], "Status:"] !~ /reinstreq/
	return question == "step " step[p] && !configured(p)
}

END {
	if (question == "progress") {
		for (p in state) if (state[p] ~ /^triggers-/ || (begun && set_back(p))) left = 1
		print start + 0, begun + 0, left + 0
	}
	if (question == "unpacked") for (p in new) if (unpacked(p)) print p
	if (question ~ /^blocking /) list_blocking(substr(question, 10) + 0)
	for (p in state) if (is_answer(p)) print full_name(p)
	if (question == "selections") for (p in selected)
		if (p in state && want[p] != selected[p] && (selected[p] == "hold" || (leaving(p) && want[p] != "hold"))) print full_name(p), selected[p]
	for (n = 1; n <= abouts; n++) {
		split(about[n], word, ":")
		p = key(word[1], word[2])
		if (question == "leaving" ? leaving(p) : question == "unpurged" ? unpurged(p) : !configured(p)) print about[n]
	}
}
