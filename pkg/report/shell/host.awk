# Reads the table of the plan, the output of dpkg --status, and lines "about NAME".
# Prints the answer to one question.

function key(name, arch) { return arch == "" || arch == "all" || arch == native ? name : name ":" arch }
function rest(words,    text) { for (text = $0; words-- > 0;) sub(/^[^ ]* /, "", text); return text }

/^comes / { old[$2] = $3; new[$2] = $4; step[$2] = $5 + 0; again[$2] = $6 == "again"; was_torn[$2] = $6 == "torn" }
/^goes / { old[$2] = $3; goes[$2] = 1 }
/^finishes / { kept[$2] = $3; finishes[$2] = 1 }
/^stays / { kept[$2] = $3 }
/^selected / { selected[$2] = $3 }
/^broken / { broken[$2] = 1 }
/^provides / { new_provides[$2] = rest(2) }
/^clashes / { new_clashes[$2] = rest(2) }
/^about / { about[++abouts] = $2 }
/^Package: / { field[++stanzas, "Package:"] = $2 }
/^(Status|Architecture|Multi-Arch|Version|Config-Version|Provides|Pre-Depends|Depends|Conflicts|Breaks): / { field[stanzas, $1] = rest(1) }

function read_stanza(n,    p, status) {
	p = key(field[n, "Package:"], field[n, "Architecture:"])
	split(field[n, "Status:"], status, " ")
	if (p in state) return
	want[p] = status[1]
	if (status[3] == "not-installed" || status[3] == "config-files") return
	stanza[p] = n; state[p] = status[3]; version[p] = field[n, "Version:"]
	torn[p] = status[2] == "reinstreq" || status[3] == "half-installed"
}

# rank turns a version into text that sorts as dpkg sorts versions.
function rank(v,    epoch, revision, upstream) {
	if (v in ranks) return ranks[v]
	upstream = v
	if (match(upstream, /^[0-9]+:/)) { epoch = substr(upstream, 1, RLENGTH - 1); upstream = substr(upstream, RLENGTH + 1) }
	if (match(upstream, /-[^-]*$/)) { revision = substr(upstream, RSTART + 1); upstream = substr(upstream, 1, RSTART - 1) }
	return ranks[v] = rank_part(epoch) rank_part(upstream) rank_part(revision)
}

function rank_part(part,    text, c, digits) {
	do {
		for (; part ~ /^[^0-9]/; part = substr(part, 2)) {
			c = substr(part, 1, 1)
			text = text (c == "~" ? "!" : c ~ /[A-Za-z]/ ? c : "|" c)
		}
		sub(/^0+/, "", part)
		digits = match(part "x", /[^0-9]/) - 1
		text = text sprintf("#%03d", digits) substr(part, 1, digits)
		part = substr(part, digits + 1)
	} while (part != "")
	return text "#"
}

# In the table, the version "-" is none, and "*" is any or none.
function has(p, v) { return v == "*" || (p in state ? v != "-" && rank(version[p]) == rank(v) : v == "-") }
function configured(p) { return p in state && (state[p] == "installed" || state[p] ~ /^triggers-/) }
function arrived(p) { return p in new && p in state && !again[p] && has(p, new[p]) }
function unpacked(p) { return p in new && (again[p] ? step[p] < start : arrived(p) && !torn[p]) }
function leaving(p) { return p in goes && p in state && !unpacked(p) }

# A package is set back if dpkg deconfigured it, or was stopped in its triggers.
function set_back(p) {
	return p in state && state[p] == "half-configured" && !torn[p] && !(p in broken) && field[stanza[p], "Config-Version:"] == version[p]
}

function unfinished(p) {
	return p in new ? !unpacked(p) || !configured(p) : p in goes ? 0 : (p in finishes && !configured(p)) || set_back(p)
}

# survey finds whether the plan has begun, and the last step that it has reached.
function survey(    p, first) {
	for (p in old) if (!has(p, old[p]) || (p in state && !configured(p)) || (old[p] == "*" && arrived(p))) begun = 1
	for (p in new) if (!again[p] && !unpacked(p) && (!first || step[p] < first)) first = step[p]
	for (p in new) if ((torn[p] ? !was_torn[p] : arrived(p)) && step[p] > start && (!first || step[p] <= first)) start = step[p]
	for (p in old) if (leaving(p) || unfinished(p)) left = 1
	for (p in finishes) if (unfinished(p)) left = 1
}

function differs(p, was) {
	print p " " (p in state ? "is now " version[p] (configured(p) ? "" : " (" state[p] ")") : "is not installed") \
		", but the plan was made for " (was == "-" ? "a host without it" : was)
}

function compare_packages(    p) {
	for (p in old) {
		# Until a package is whole, dpkg shows the version of its leftover configuration files.
		if (!has(p, old[p]) && !arrived(p) && !(p in goes && !(p in state)) && !(old[p] == "-" && torn[p])) differs(p, old[p])
		else if (want[p] == "hold" && selected[p] != "hold" && (p in new ? !unpacked(p) : leaving(p))) print p " has been put on hold"
		else if (want[p] == "install" && selected[p] == "hold" && !begun && !again[p]) print p " is no longer on hold"
	}
	for (p in kept) {
		if (!left || p in old) continue
		if (!(p in state) || !has(p, kept[p]) || !(configured(p) || (begun && set_back(p)) || (p in finishes && !torn[p]))) differs(p, kept[p])
	}
}

# offer records the names that a package answers to, in one set of packages.
function offer(set, p, v, provides,    list, i, word) {
	for (i = split(p " (= " v ")" (provides == "" ? "" : ", " provides), list, ", "); i > 0; i--) {
		split(list[i], word, "[ ()]+")
		sub(/:.*/, "", word[1])
		offers[set, word[1]] = offers[set, word[1]] " " p "=" word[3]
	}
}

# matcher returns a package of a set that matches a relation of another, or "".
function matcher(set, relation, owner,    alternatives, a, word, name, list, i, p, v) {
	sub(/:.*/, "", owner)
	for (a = split(relation, alternatives, " [|] "); a > 0; a--) {
		split(alternatives[a], word, "[ ()]+")
		split(word[1], name, ":")
		for (i = split(offers[set, name[1]], list, " "); i > 0; i--) {
			p = v = list[i]; sub(/=.*/, "", p); sub(/^[^=]*=/, "", v)
			if (index(p ":", owner ":") == 1 || (name[2] != "" && name[2] != "any" && p !~ (name[2] == native ? "^[^:]*$" : ":" name[2] "$"))) continue
			if (word[2] == "" || (v != "" && index(word[2], rank(v) < rank(word[3]) ? "<" : rank(v) > rank(word[3]) ? ">" : "="))) return p
		}
	}
	return ""
}

function relations(p, one, other, list) { return split(field[stanza[p], one] ", " field[stanza[p], other], list, ", ") }

# compare_relations looks for packages that the planner did not know as they are
# now, and that the plan would run into or leave broken.
function compare_relations(    p, q, list, i, name) {
	for (p in new) {
		offer("end", p, new[p], new_provides[p])
		if (!unpacked(p)) offer("new", p, new[p], new_provides[p])
		name = p; sub(/:.*/, "", name); namesake[name] = p
	}
	for (p in state) {
		offer("now", p, version[p], field[stanza[p], "Provides:"])
		if (p in old) continue
		offer("end", p, version[p], field[stanza[p], "Provides:"])
		if (!(p in broken)) { offer("other", p, version[p], field[stanza[p], "Provides:"]); others[p] = 1 }
	}
	for (p in new)
		for (i = unpacked(p) ? 0 : split(new_clashes[p], list, ", "); i > 0; i--)
			if ((q = matcher("other", list[i], p)) != "") print q " " version[q] " is installed, but " p " " new[p] " cannot be beside " list[i]
	for (p in others) {
		for (i = relations(p, "Conflicts:", "Breaks:", list); i > 0; i--)
			if ((q = matcher("new", list[i], p)) != "") print p " " version[p] " is installed, and cannot be beside " q " " new[q]
		for (i = relations(p, "Pre-Depends:", "Depends:", list); i > 0; i--)
			if (matcher("end", list[i], "") == "" && matcher("now", list[i], "") != "") print p " " version[p] " is installed, and would lose " list[i]
		name = field[stanza[p], "Package:"]
		if (name in namesake && !(field[stanza[p], "Multi-Arch:"] == "same" && has(p, new[namesake[name]])))
			print p " " version[p] " is installed, and cannot be beside " namesake[name] " " new[namesake[name]]
	}
}

# full_name returns a name that dpkg cannot find ambiguous.
function full_name(p) { return field[stanza[p], "Multi-Arch:"] == "same" ? field[stanza[p], "Package:"] ":" field[stanza[p], "Architecture:"] : p }

# list_blocking prints what is to go and has triggers pending, provided that a step
# has unpacked all its packages and some package awaits a trigger.
function list_blocking(n,    p, awaits) {
	for (p in new) if (step[p] <= n && !again[p] && !unpacked(p)) return
	for (p in state) if (state[p] == "triggers-awaited") awaits = 1
	for (p in state) if (awaits && state[p] ~ /^triggers-/ && p in goes && !(p in new)) print full_name(p)
}

END {
	for (n = 1; n <= stanzas; n++) read_stanza(n)
	survey()
	if (question == "differences") { compare_packages(); if (left) compare_relations() }
	if (question == "progress") {
		for (p in state) if (state[p] ~ /^triggers-/ || (begun && set_back(p))) left = 1
		print start + 0, begun + 0, left + 0
	}
	if (question == "there") for (p in new) if (!unfinished(p)) print "there " p
	if (question == "unpacked") for (p in new) if (unpacked(p)) print p
	if (question ~ /^blocking /) list_blocking(substr(question, 10) + 0)
	for (p in state) {
		if ((question == "set-back" && set_back(p)) || (question == "unfinished" && unfinished(p) && !configured(p)) || (question == "leftover" && leaving(p) && !(p in new)) ||
			(question == "half-removed" && leaving(p) && state[p] == "half-installed" && field[stanza[p], "Status:"] !~ /reinstreq/) ||
			(question == "step " step[p] && !configured(p))) print full_name(p)
		if (question == "selections" && p in selected && want[p] != selected[p] && (selected[p] == "hold" || (leaving(p) && want[p] != "hold"))) print full_name(p), selected[p]
	}
	for (n = 1; n <= abouts; n++) {
		split(about[n], word, ":")
		p = key(word[1], word[2])
		if (question == "leaving" ? leaving(p) : question == "gone" ? !(p in state) : !configured(p)) print about[n]
	}
}
