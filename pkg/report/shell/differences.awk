# Prints each way in which the host is not as the plan expects.

/^provides / { new_provides[$2] = rest(2) }
/^clashes / { new_clashes[$2] = rest(2) }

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
		if (!(p in broken)) others[p] = 1
		if (p in others) offer("other", p, version[p], field[stanza[p], "Provides:"])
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

END { compare_packages(); if (left) compare_relations() }
