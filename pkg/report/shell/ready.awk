# Prints the packages that dpkg can configure now, or those that it has failed on.

# A run that went on after a failure may have unpacked a package ahead of an open step.
function is_due(p) {
	if (p in failed || torn[p]) return 0
	if (set_back(p)) return 1
	if (!to_configure(p)) return 0
	return !(p in new) || step[p] <= this_step || (step[p] != first_open && step[p] > start)
}

function drop_victims(set,    n) {
	for (n = 1; n <= clashes; n++) if (clasher[n] in state && !configured(victim[n])) delete set[victim[n]]
}

function print_ready(    p, usable) {
	for (p in state) if (configured(p) || is_due(p)) usable[p] = 1
	drop_victims(usable)
	drop_unmet(usable)
	for (p in usable) if (!configured(p)) print full_name(p)
}

# Only its own postinst leaves a new version half-configured.
function has_failed_in_postinst(p) { return to_configure(p) && state[p] == "half-configured" && !set_back(p) }

# print_failed looks at the packages that dpkg was to configure. One that is still
# unconfigured has failed unless it has waited for another.
function print_failed(    p, n, usable, has_waited) {
	for (p in state) if (state[p] == "installed" || state[p] == "triggers-pending") usable[p] = 1
	for (n = 1; n <= needs; n++) if (!is_met_by(n, usable)) has_waited[needer[n]] = 1
	for (n = 1; n <= clashes; n++) if (clasher[n] in state) has_waited[victim[n]] = 1
	for (n = 1; n <= about_count; n++) {
		p = key_of(about[n])
		if (has_failed_in_postinst(p) || (to_configure(p) && !(p in has_waited))) print "failed", p
	}
}

# print_first_failed follows a call that has not tried them all.
function print_first_failed(    p) {
	for (p in new) if (step[p] <= this_step && !(p in failed) && has_failed_in_postinst(p)) print "failed", p
}

END {
	if (question == "ready") print_ready()
	if (question == "failed") print_failed()
	if (question == "failed-first") print_first_failed()
}
