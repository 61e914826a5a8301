# Prints each way in which the host is not as the plan expects.

function differs(p, was,    is) {
	is = "is not installed"
	if (p in state) is = "is now " version[p]
	if (p in state && !configured(p)) is = is " (" state[p] ")"
	print p " " is ", but the plan was made for " (was == "-" ? "a host without it" : was)
}

function is_on_its_way(p) {
	if (has(p, old[p]) || arrived(p)) return 1
	if (p in goes && !(p in state)) return 1
	# Until a package is whole, dpkg shows the version of its leftover configuration files.
	return old[p] == "-" && torn[p]
}

function compare_changing(p,    is_to_do) {
	is_to_do = p in new ? !unpacked(p) : leaving(p)
	if (!is_on_its_way(p)) differs(p, old[p])
	else if (want[p] == "hold" && selected[p] != "hold" && is_to_do) print p " has been put on hold"
	else if (want[p] == "install" && selected[p] == "hold" && !begun && !again[p]) print p " is no longer on hold"
}

function is_as_kept(p) {
	if (!(p in state) || !has(p, kept[p])) return 0
	return configured(p) || (begun && set_back(p)) || (p in finishes && !torn[p])
}

# make_sets parts the packages into those that are here "now", those that are "new" to the
# host, those of the "end", and the "other" ones, which the plan neither changes nor breaks.
function make_sets(    p) {
	for (p in new) {
		offer_new("end", p)
		if (!unpacked(p)) offer_new("new", p)
		namesake[without_arch(p)] = p
	}
	for (p in state) {
		offer_present("now", p)
		if (p in old) continue
		offer_present("end", p)
		if (p in broken) continue
		offer_present("other", p)
		others[p] = 1
	}
}

function is_installed(p) { return p " " version[p] " is installed" }
function cannot_be_beside(p, q) { print is_installed(p) ", and cannot be beside " q " " new[q] }

function compare_new(p,    list, i, q) {
	for (i = split(new_field[p, "clashes"], list, ", "); i > 0; i--) {
		q = first_match("other", list[i], p)
		if (q != "") print is_installed(q) ", but " p " " new[p] " cannot be beside " list[i]
	}
}

# compare_other looks at a package that the planner may not have known as it is now.
function compare_other(p,    list, i, q) {
	for (i = split(field_of(p, "Conflicts:") ", " field_of(p, "Breaks:"), list, ", "); i > 0; i--) {
		q = first_match("new", list[i], p)
		if (q != "") cannot_be_beside(p, q)
	}
	for (i = split(field_of(p, "Pre-Depends:") ", " field_of(p, "Depends:"), list, ", "); i > 0; i--) {
		if (!takes_away || matches("end", list[i]) != "") continue
		if (matches("now", list[i]) != "") print is_installed(p) ", and would lose " list[i]
	}
	if (!(without_arch(p) in namesake)) return
	q = namesake[without_arch(p)]
	if (field_of(p, "Multi-Arch:") != "same" || !has(p, new[q])) cannot_be_beside(p, q)
}

END {
	for (p in old) compare_changing(p)
	if (!left) exit
	for (p in kept) if (!(p in old) && !is_as_kept(p)) differs(p, kept[p])
	for (p in old) if (p in state) takes_away = 1
	make_sets()
	for (p in new) if (!unpacked(p)) compare_new(p)
	for (p in others) compare_other(p)
}
