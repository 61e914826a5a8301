# Reads the table of the plan and the output of dpkg --status, and finds how far the
# plan has got. Each of the other programs runs after this one.

function key(name, arch) { return arch == "" || arch == "all" || arch == native ? name : name ":" arch }
function rest(words,    text) { for (text = $0; words-- > 0;) sub(/^[^ ]* /, "", text); return text }

/^comes / { old[$2] = $3; new[$2] = $4; step[$2] = $5 + 0; again[$2] = $6 == "again"; was_torn[$2] = $6 == "torn" }
/^goes / { old[$2] = $3; goes[$2] = 1 }
/^purged / { purged[$2] = 1 }
/^finishes / { kept[$2] = $3; finishes[$2] = 1 }
/^stays / { kept[$2] = $3 }
/^selected / { selected[$2] = $3 }
/^broken / { broken[$2] = 1 }
/^Package: / { field[++stanzas, "Package:"] = $2 }
/^(Status|Installed-Size|Architecture|Multi-Arch|Version|Config-Version|Provides|Pre-Depends|Depends|Conflicts|Breaks): / { field[stanzas, $1] = rest(1) }

# A package that is present has a state and a stanza. One of which only configuration files are left has a stanza alone.
function read_stanza(n,    p, status) {
	p = key(field[n, "Package:"], field[n, "Architecture:"])
	split(field[n, "Status:"], status, " ")
	if (p in state) return
	want[p] = status[1]
	if (status[3] == "not-installed") return
	stanza[p] = n; version[p] = field[n, "Version:"]
	if (status[3] == "config-files") return
	state[p] = status[3]
	torn[p] = status[2] == "reinstreq" || status[3] == "half-installed"
}

# In the table, the version "-" is none, and "*" is any or none.
function has(p, v) { return v == "*" || (p in state ? v != "-" && rank(version[p]) == rank(v) : v == "-") }
function configured(p) { return p in state && (state[p] == "installed" || state[p] ~ /^triggers-/) }
function arrived(p) { return p in new && p in state && !again[p] && has(p, new[p]) }
function unpacked(p) { return p in new && (again[p] ? step[p] < start : arrived(p) && !torn[p]) }
function unpurged(p) { return p in purged && p in stanza && !(p in state) }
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
	for (p in purged) if (unpurged(p)) left = 1
}

END {
	for (n = 1; n <= stanzas; n++) read_stanza(n)
	survey()
}
