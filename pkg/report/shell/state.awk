# Reads the table of the plan and the output of dpkg --status, and finds how far the
# plan has got. Each of the other programs runs after this one.

# key returns the name that a package has in the table.
function key(name, arch) { return arch == "" || arch == "all" || arch == native ? name : name ":" arch }
function key_of(name,    part) { split(name, part, ":"); return key(part[1], part[2]) }
function without_arch(p) { sub(/:.*/, "", p); return p }

# full_name returns a name that dpkg cannot find ambiguous.
function full_name(p) {
	return field_of(p, "Multi-Arch:") == "same" ? without_arch(p) ":" field_of(p, "Architecture:") : p
}

# rest returns the line without its first words.
function rest(words,    text) {
	text = $0
	while (words-- > 0) sub(/^[^ ]* /, "", text)
	return text
}

/^comes / {
	old[$2] = $3
	new[$2] = $4
	step[$2] = $5 + 0
	again[$2] = $6 == "again"
	was_torn[$2] = $6 == "torn"
}
/^goes / {
	old[$2] = $3
	goes[$2] = 1
	removed_in[$2] = $4 + 0
}
/^back / { back_in[$2] = $3 + 0 }
/^twice / { first_step[$2] = $3 + 0; may_drop[$2] = rest(3) }
/^finishes / { kept[$2] = $3; finishes[$2] = 1 }
/^stays / { kept[$2] = $3 }
/^purged / { purged[$2] = 1 }
/^selected / { selected[$2] = $3 }
/^broken / { broken[$2] = 1 }

# These come from the run, and not from the table.
/^failed / { failed[$2] = 1 }
/^postponed / { postponed[$2] = 1 }
/^about / { about[++about_count] = $2 }
/^file / { with_file[++file_count] = $2; file[$2] = rest(2) }

/^Package: / { field[++stanzas, $1] = $2 }
/^(Status|Installed-Size|Architecture|Multi-Arch|Version|Config-Version): / { field[stanzas, $1] = rest(1) }
/^(Provides|Pre-Depends|Depends|Conflicts|Breaks|Replaces): / { field[stanzas, $1] = rest(1) }

# A package that is present has a state and a stanza. One of which only configuration
# files are left has a stanza alone. One is torn if dpkg stopped amid its files.
function read_stanza(n,    p, status) {
	p = key(field[n, "Package:"], field[n, "Architecture:"])
	if (p in state) return
	split(field[n, "Status:"], status, " ")
	want[p] = status[1]
	if (status[3] == "not-installed") return
	stanza[p] = n
	version[p] = field[n, "Version:"]
	if (status[3] == "config-files") return
	state[p] = status[3]
	torn[p] = status[2] == "reinstreq" || status[3] == "half-installed"
}

function field_of(p, name) { return field[stanza[p], name] }

# In the table, the version "-" is none, and "*" is any or none.
function has(p, v) {
	if (v == "*") return 1
	if (v == "-") return !(p in state)
	return p in state && order(version[p], v) == "="
}

function configured(p) { return p in state && (state[p] == "installed" || state[p] ~ /^triggers-/) }
function arrived(p) { return p in new && p in state && !again[p] && has(p, new[p]) }
function unpurged(p) { return p in purged && p in stanza && !(p in state) }

function is_whole(p) { return p in state && !torn[p] }

# A package steps aside if it is removed for a while, and comes back in the same version.
function steps_aside(p) { return again[p] && p in goes }

# Its version does not show whether it is back or has yet to go. But once all else is done
# up to the step that configures it, nothing is left that it must make way for. It may be
# unpacked much earlier, and then its state shows that.
function is_back(p) {
	if (!is_whole(p)) return 0
	if (!first_undone || first_undone > back_in[p]) return 1
	return first_undone >= step[p] && state[p] == "unpacked"
}

# A package that is unpacked twice cannot be configured in between. Only the absence of
# what it is to drop shows that the second time has come.
function has_yet_to_drop(p,    list, i) {
	if (!(p in may_drop) || !(p in state) || state[p] != "unpacked") return 0
	for (i = split(may_drop[p], list, " "); i > 0; i--) if (list[i] in state && !(list[i] in new)) return 1
	return 0
}

# Only a later step shows that a package has been reinstalled.
function unpacked(p) {
	if (!(p in new) || has_yet_to_drop(p)) return 0
	if (steps_aside(p)) return is_back(p)
	return again[p] ? step[p] < start : arrived(p) && !torn[p]
}

# A package is changing until the plan has unpacked or removed it.
function coming(p) { return p in new && (!again[p] || steps_aside(p)) && !unpacked(p) }
function leaving(p) { return p in goes && p in state && !unpacked(p) && !is_half_unpacked(p) }
function changing(p) { return coming(p) || leaving(p) }

# dpkg asks for a reinstallation after it has stopped in an unpacking, and not in a removal.
function needs_reinstalling(p) { return field_of(p, "Status:") ~ /reinstreq/ }
function is_half_unpacked(p) { return p in new && !was_torn[p] && needs_reinstalling(p) }

# A package is set back if dpkg deconfigured it, or did not get through its triggers.
function set_back(p) {
	if (!(p in state) || state[p] != "half-configured" || torn[p] || p in broken) return 0
	return field_of(p, "Config-Version:") == version[p]
}

function unfinished(p) {
	if (p in new) return !unpacked(p) || !configured(p)
	if (p in goes) return 0
	return (p in finishes && !configured(p)) || set_back(p)
}

# to_configure reports whether a package lacks only that.
function to_configure(p) { return p in state && unfinished(p) && !configured(p) && !changing(p) }

function is_touched(p) {
	if (old[p] == "*" && arrived(p)) return 1
	return !has(p, old[p]) || (p in state && !configured(p))
}

function is_open(p) { return steps_aside(p) ? !is_whole(p) : coming(p) }
function is_reached(p) { return torn[p] ? !was_torn[p] : arrived(p) && !has_yet_to_drop(p) }

# earlier returns the earlier of two steps, where 0 is none.
function earlier(n, m) { return !n || (m && m < n) ? m : n }

# survey finds whether the plan has begun and whether work is left. first_open is the first
# step with something left to unpack, first_undone also counts removals, and start is the
# last step up to first_open that has been reached.
function survey(    p) {
	for (p in old) if (is_touched(p)) begun = 1
	for (p in new) if (is_open(p)) first_open = earlier(first_open, step[p])
	first_undone = first_open
	for (p in goes) if (!steps_aside(p) && leaving(p)) first_undone = earlier(first_undone, removed_in[p])
	for (p in new) {
		if (first_open && step[p] > first_open) continue
		if (is_reached(p) && step[p] > start) start = step[p]
	}
	for (p in old) if (leaving(p) || unfinished(p)) left = 1
	for (p in finishes) if (unfinished(p)) left = 1
	for (p in purged) if (unpurged(p)) left = 1
}

END {
	for (n = 1; n <= stanzas; n++) read_stanza(n)
	survey()
}
