# Decides the marks, from the table, the notes of stopped scripts, and what is automatic now.

/^mark / { planned[$2] = $3 }
/^mark / && NF > 3 { sources[$2] = rest(3) }
/^noted / { noted[$2] = $3 }
/^automatic / { automatic[$2] = 1 }
/^was-automatic / && NF > 1 { was_automatic[$2] = 1 }

# A package that is gone counts as it did before, or else as it did at planning.
function hands_on_automatic(source, heir) {
	if (source in noted) return noted[source] == "auto"
	if (source in state) return source in automatic
	return source in was_automatic || planned[heir] == "auto"
}

function inherited(p,    names, i) {
	for (i = split(sources[p], names, " "); i > 0; i--) if (!hands_on_automatic(names[i], p)) return "manual"
	return "auto"
}

function decide(p) {
	if (planned[p] == "requested") return "manual"
	if (p in noted) return noted[p]
	if (p in was_automatic && !(p in state)) return "auto"
	if (p in sources) return inherited(p)
	return planned[p]
}

# What was there before the script first ran did not come as a dependency.
function was_there(p) { return p in new && !unfinished(p) && !(p in noted) }

END {
	for (p in noted) if (p in new || (p in state && !(p in goes))) marks[p] = noted[p]
	# What is removed for a while gets its own mark back.
	for (p in goes) if (p in new && p in state && !(p in noted)) marks[p] = p in automatic ? "auto" : "manual"
	for (p in planned) if (decide(p) != "auto" || !was_there(p)) marks[p] = decide(p)
	for (p in marks) print "mark", p, marks[p]
}
