# Decides the marks, from the table, the notes of stopped scripts, and what is automatic now.

/^mark / { planned[$2] = $3 }
/^mark / && NF > 3 { sources[$2] = rest(3) }
/^noted / { noted[$2] = $3 }
/^automatic / { automatic[$2] = 1 }
/^was-automatic / { if (NF > 1) was_automatic[$2] = 1 }

# A package that is gone counts as it did before, or else as it did at planning.
function inherited(p,    names, i, q) {
	for (i = split(sources[p], names, " "); i > 0; i--) {
		q = names[i]
		if (!(q in noted ? noted[q] == "auto" : q in state ? q in automatic : q in was_automatic || planned[p] == "auto")) return "manual"
	}
	return "auto"
}

function decide(p) {
	if (planned[p] == "requested") return "manual"
	if (p in noted) return noted[p]
	if (p in was_automatic && !(p in state)) return "auto"
	if (p in sources) return inherited(p)
	return planned[p]
}

END {
	for (p in noted) if (p in new || (p in state && !(p in goes))) marks[p] = noted[p]
	for (p in goes) if (p in new && p in state && !(p in noted)) marks[p] = p in automatic ? "auto" : "manual"
	# What was there before the script first ran did not come as a dependency.
	for (p in planned) if (p in noted || decide(p) != "auto" || !(p in new) || unfinished(p)) marks[p] = decide(p)
	for (p in marks) print "mark", p, marks[p]
}
