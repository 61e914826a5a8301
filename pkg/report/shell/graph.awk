# Links the versions that are on the host with those that are yet to come. The first go
# by the name of their package, and the others by "+" and that name.

function is_new(v) { return v ~ /^[+]/ }
function package_of(v) { return is_new(v) ? substr(v, 2) : v }

# new_matches leaves out an alternative that comes later than both its dependent and
# another alternative, since the order of the steps does not provide for it.
function new_matches(relation, owner, deadline,    list, count, i, earliest, found) {
	count = split(matches("new", relation, owner), list, " ")
	for (i = 1; i <= count; i++) if (!earliest || step[list[i]] < earliest) earliest = step[list[i]]
	for (i = 1; i <= count; i++) {
		if (!deadline || step[list[i]] <= deadline || step[list[i]] == earliest) found = found " +" list[i]
	}
	return found
}

# Need number n is a dependency of needer[n], and met_by[n] lists the versions that meet it.
function add_needs(v, relations, is_early,    list, i, deadline) {
	deadline = is_new(v) ? step[package_of(v)] : 0
	for (i = split(relations, list, ", "); i > 0; i--) {
		needer[++needs] = v
		before_unpacking[needs] = is_early
		met_by[needs] = matches("now", list[i]) new_matches(list[i], "", deadline)
	}
}

# Clash number n says that the version clasher[n] cannot be beside victim[n].
function add_clash(v, w) {
	clasher[++clashes] = v
	victim[clashes] = w
}

function add_clashes(v, relations,    list, i, others, k) {
	for (i = split(relations, list, ", "); i > 0; i--) {
		k = split(matches("now", list[i], package_of(v)) new_matches(list[i], package_of(v)), others, " ")
		while (k > 0) add_clash(v, others[k--])
	}
}

# A package must have one version on all its architectures.
function add_siblings(v, own_version,    list, i) {
	for (i = split(instances[without_arch(package_of(v))], list, " "); i > 0; i--) {
		if (list[i] != package_of(v) && !has(list[i], own_version)) add_clash(list[i], v)
	}
}

function link_versions(    p) {
	for (p in state) {
		offer_present("now", p)
		instances[without_arch(p)] = instances[without_arch(p)] " " p
	}
	for (p in new) if (coming(p)) offer_new("new", p)
	for (p in state) {
		if (p in broken) continue
		add_needs(p, field_of(p, "Pre-Depends:"))
		add_needs(p, field_of(p, "Depends:"))
		add_clashes(p, field_of(p, "Conflicts:"))
		add_clashes(p, field_of(p, "Breaks:"))
		add_siblings(p, version[p])
	}
	for (p in new) {
		if (!coming(p)) continue
		add_needs("+" p, new_field[p, "pre-depends"], 1)
		add_needs("+" p, new_field[p, "depends"])
		add_clashes("+" p, new_field[p, "clashes"])
		add_siblings("+" p, new[p])
	}
}

# is_met_by reports whether a set of versions has one that meets a need.
function is_met_by(n, set,    list, i) {
	for (i = split(met_by[n], list, " "); i > 0; i--) if (list[i] in set) return 1
	return 0
}

# drop_unmet takes out of a set each unconfigured version whose needs the set does not meet.
function drop_unmet(set,    n, has_dropped) {
	do {
		has_dropped = 0
		for (n = 1; n <= needs; n++) {
			if (!(needer[n] in set) || configured(needer[n]) || is_met_by(n, set)) continue
			delete set[needer[n]]
			has_dropped = 1
		}
	} while (has_dropped)
}

END { link_versions() }
