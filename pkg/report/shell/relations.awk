# Finds the packages that match a relation.

/^(provides|clashes|pre-depends|depends) / { new_field[$2, $1] = rest(2) }

# offer records the names that a package answers to, in one set of packages.
function offer(set, p, v, provides,    list, i, word, name) {
	for (i = split(p " (= " v "), " provides, list, ", "); i > 0; i--) {
		if (!split(list[i], word, "[ ()]+")) continue
		name = without_arch(word[1])
		offers[set, name] = offers[set, name] " " p "=" word[3]
	}
}

function offer_new(set, p) { offer(set, p, new[p], new_field[p, "provides"]) }
function offer_present(set, p) { offer(set, p, version[p], field_of(p, "Provides:")) }

function fits_arch(p, arch) { return arch == "" || arch == "any" || p == key(without_arch(p), arch) }
function fits_version(v, operator, bound) { return operator == "" || (v != "" && index(operator, order(v, bound))) }

# matches returns the packages of a set that match a relation, each after a space.
# The owner of a Conflicts or Breaks never does, on any architecture.
function matches(set, relation, owner,    alternatives, count, a, word, name, list, i, offered, found) {
	count = split(relation, alternatives, " [|] ")
	for (a = 1; a <= count; a++) {
		split(alternatives[a], word, "[ ()]+")
		split(word[1], name, ":")
		for (i = split(offers[set, name[1]], list, " "); i > 0; i--) {
			split(list[i], offered, "=")
			if (without_arch(offered[1]) == without_arch(owner) || !fits_arch(offered[1], name[2])) continue
			if (fits_version(offered[2], word[2], word[3])) found = found " " offered[1]
		}
	}
	return found
}

function first_match(set, relation, owner,    list) {
	split(matches(set, relation, owner), list, " ")
	return list[1]
}
