# Prints the packages that the rest of the steps must leave as they are, since others
# have failed. What goes on is a smaller change that is whole in itself: nothing is
# unpacked without what it depends on, and nothing that stays loses a dependency.

function is_there(v) { return is_new(v) ? !(package_of(v) in postponed) : !changing(v) || v in postponed }

# look_ahead finds the versions that will be there at the end, and those of them that
# will work. An old version that dpkg has deconfigured will not.
function look_ahead(    p) {
	split("", there)
	split("", working)
	for (p in new) if (coming(p) && is_there("+" p)) there["+" p] = 1
	for (p in state) if (is_there(p)) there[p] = 1
	for (p in there) if (!(p in failed) && (configured(p) || !changing(p))) working[p] = 1
	drop_unmet(working)
}

function postpone(p) {
	if (p in postponed || !changing(p)) return
	postponed[p] = 1
	has_moved = 1
}

function let_go_on(p) {
	if (!(p in postponed) || p in impossible) return 0
	delete postponed[p]
	has_moved = 1
	return 1
}

# keep_old_versions postpones the changes that would take away what meets a need.
function keep_old_versions(n, only_removals,    list, i) {
	for (i = split(met_by[n], list, " "); i > 0; i--) {
		if (!is_new(list[i]) && !(only_removals && list[i] in new)) postpone(list[i])
	}
}

function is_lacking(n, set) { return needer[n] in there && !is_met_by(n, set) }
function is_clashing(n) { return clasher[n] in there && victim[n] in there }

# postpone_impossible postpones what dpkg would refuse, and what cannot go on without that.
function postpone_impossible(    n) {
	for (n = 1; n <= needs; n++) {
		if (before_unpacking[n] && is_lacking(n, working)) postpone(package_of(needer[n]))
		if (!is_lacking(n, there)) continue
		if (is_new(needer[n])) postpone(package_of(needer[n]))
		else keep_old_versions(n)
	}
	for (n = 1; n <= clashes; n++) {
		if (!is_clashing(n)) continue
		if (is_new(clasher[n])) postpone(package_of(clasher[n]))
		if (is_new(victim[n])) postpone(package_of(victim[n]))
	}
}

function keep_if_removed_for(p, v) {
	if (!is_new(p) && !(p in new) && is_new(v) && !(v in there)) postpone(p)
}

# postpone_useless postpones what could not be configured, since an old version that works
# is better than that. It also keeps what is to be removed if its successor will not work.
function postpone_useless(    v, n) {
	for (v in there) if (is_new(v) && !(v in working)) postpone(package_of(v))
	for (n = 1; n <= needs; n++) if (is_lacking(n, working)) keep_old_versions(n, 1)
	for (n = 1; n <= clashes; n++) {
		keep_if_removed_for(clasher[n], victim[n])
		keep_if_removed_for(victim[n], clasher[n])
	}
}

function bring_one(n,    list, count, i) {
	count = split(met_by[n], list, " ")
	for (i = 1; i <= count; i++) if (is_new(list[i]) && let_go_on(package_of(list[i]))) return
}

# clear_the_way lets a useless change go on after all, if the others cannot do without it.
function clear_the_way(    n) {
	for (n = 1; n <= needs; n++) {
		if (is_lacking(n, there) && !let_go_on(needer[n])) bring_one(n)
	}
	for (n = 1; n <= clashes; n++) {
		if (is_clashing(n) && !let_go_on(victim[n])) let_go_on(clasher[n])
	}
}

function settle(stage) {
	do {
		has_moved = 0
		look_ahead()
		if (stage == "impossible") postpone_impossible()
		if (stage == "useless") postpone_useless()
		if (stage == "in the way") clear_the_way()
	} while (has_moved)
}

END {
	settle("impossible")
	for (p in postponed) impossible[p] = 1
	settle("useless")
	settle("in the way")
	for (p in postponed) print "postponed", p
}
