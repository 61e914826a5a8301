# Answers one question about the steps.

function print_progress(    p) {
	for (p in state) if (state[p] ~ /^triggers-/ || (begun && set_back(p))) left = 1
	print start + 0, begun + 0, left + 0
}

# print_not_unpacked prints what dpkg has failed to unpack in this step. A reinstallation
# leaves no trace, but dpkg configures nothing until it has unpacked all.
function print_not_unpacked(    p, has_configured) {
	for (p in new) if (step[p] == this_step && state_is(p, "half-configured") && !torn[p]) has_configured = 1
	for (p in new) {
		if (step[p] != this_step || p in postponed) continue
		if (again[p] && !steps_aside(p) ? torn[p] || !has_configured : coming(p)) print p
	}
	for (p in first_step) {
		if (first_step[p] != this_step || p in postponed) continue
		if (!is_whole(p) || !has(p, new[p])) print p
	}
}

function state_is(p, name) { return p in state && state[p] == name }
function is_to_remove(p) { return leaving(p) && !(p in postponed) }

# print_blocking prints what is to go and has triggers pending, provided that some package awaits a trigger.
function print_blocking(    p, awaits) {
	for (p in state) if (state[p] == "triggers-awaited") awaits = 1
	if (!awaits) return
	for (p in state) if (state[p] ~ /^triggers-/ && is_to_remove(p) && !(p in new)) print full_name(p)
}

function has_lost_its_selection(p) {
	if (!(p in state) || want[p] == selected[p]) return 0
	if (selected[p] == "hold") return 1
	return want[p] != "hold" && (leaving(p) || steps_aside(p))
}

# is_answer answers the questions that are about every package on the host.
function is_answer(p) {
	if (question == "set-back") return set_back(p) && !(p in failed)
	if (question == "to-configure") return to_configure(p)
	if (question == "of-this-step") return step[p] == this_step && !configured(p)
	if (question == "leftover") return is_to_remove(p) && !(p in new)
	if (question != "half-removed") return 0
	return leaving(p) && state[p] == "half-installed" && !needs_reinstalling(p)
}

# is_answer_about answers those that are about some named packages.
function is_answer_about(p) {
	if (question == "leaving") return is_to_remove(p)
	if (question == "unpurged") return unpurged(p)
	if (question == "present") return p in state
	return question == "unconfigured" && !configured(p)
}

# print_fate tells of a package that the plan has not got through with.
function print_fate(p) {
	if (changing(p)) print "left as it was: " p
	else if (to_configure(p) && p in failed) print "failed to configure: " p
	else if (to_configure(p)) print "waiting to be configured: " p
}

END {
	if (question == "progress") print_progress()
	if (question == "not-unpacked") print_not_unpacked()
	if (question == "blocking") print_blocking()
	if (question == "unpacked") for (p in new) if (unpacked(p)) print p
	if (question == "postponed-files") for (p in postponed) if (p in file) print file[p]
	if (question == "selections") for (p in selected) if (has_lost_its_selection(p)) print full_name(p), selected[p]
	if (question == "fates") {
		for (p in state) print_fate(p)
		for (p in new) if (!(p in state)) print_fate(p)
	}
	for (p in state) if (is_answer(p)) print full_name(p)
	for (n = 1; n <= about_count; n++) if (is_answer_about(key_of(about[n]))) print about[n]
}
