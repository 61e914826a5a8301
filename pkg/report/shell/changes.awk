# Prints what is left to do as apt would: in version 2 or 3 of the protocol for its
# hooks, or as the lines of an entry in its history.

/^has / { new_arch[$2] = $3; new_multiarch[$2] = $4 }
/^mark / { mark[$2] = $3 }

function direction(p) { return p in state ? order(version[p], new[p]) : "<" }
function is_going(p) { return leaving(p) || unpurged(p) }

function described(v, arch, multiarch) {
	if (question == 2) return v
	return v " " arch " " (multiarch == "" || multiarch == "no" ? "none" : multiarch)
}

function nothing() { return described("-", "-") }
function before(p) { return described(version[p], field_of(p, "Architecture:"), field_of(p, "Multi-Arch:")) }
function after(p) { return described(new[p], new_arch[p], new_multiarch[p]) }

function action(p, what,    change) {
	if (p in new) change = (p in state ? before(p) : nothing()) " " direction(p) " " after(p)
	else if (what == "**REMOVE**") change = before(p) " > " nothing()
	else change = before(p) " = " before(p)
	return without_arch(p) " " change " " what "\n"
}

function tell_hooks(    p, i, last, unpacking, configuring) {
	for (p in stanza) if (is_going(p)) printf "%s", action(p, "**REMOVE**")
	for (i = 1; i <= file_count; i++) {
		p = with_file[i]
		unpacking[step[p]] = unpacking[step[p]] action(p, file[p])
	}
	for (p in new) {
		if (!unfinished(p)) continue
		configuring[step[p]] = configuring[step[p]] action(p, "**CONFIGURE**")
		if (step[p] > last) last = step[p]
	}
	for (i = 1; i <= last; i++) printf "%s%s", unpacking[i], configuring[i]
	for (p in finishes) if (unfinished(p)) printf "%s", action(p, "**CONFIGURE**")
}

function record(kind, p, versions) {
	entry[kind] = entry[kind] ", " p (p ~ /:/ ? "" : ":" native) " (" versions ")"
}

function tell_history(    p, i, kinds) {
	for (i = 1; i <= file_count; i++) {
		p = with_file[i]
		if (!(p in state)) record("Install", p, new[p] (mark[p] == "auto" ? ", automatic" : ""))
		else if (direction(p) == "=") record("Reinstall", p, new[p])
		else record(direction(p) == "<" ? "Upgrade" : "Downgrade", p, version[p] ", " new[p])
	}
	for (p in stanza) if (is_going(p) && !(p in new)) record(p in purged ? "Purge" : "Remove", p, version[p])
	split("Install Reinstall Upgrade Downgrade Remove Purge", kinds, " ")
	for (i = 1; i in kinds; i++) if (kinds[i] in entry) print kinds[i] ": " substr(entry[kinds[i]], 3)
}

END {
	if (question == "history") tell_history()
	else tell_hooks()
}
