# apt's settings, hooks and history

# read_apt_settings asks apt once, since a step may replace it. They are about this
# system, so they count for a dpkg that is sent elsewhere only if APT_HOOKS is yes.
read_apt_settings() {
	apt_settings=''
	history=''
	without_apt='' # why they do not count
	check_switch APT_HOOKS "${APT_HOOKS:-}"
	has_command apt-config || return 0
	if dpkg_is_elsewhere && [ "${APT_HOOKS:-}" != yes ]; then
		without_apt='DPKG or an option sends dpkg elsewhere'
		return
	fi
	if ! apt_settings=$(apt-config dump --no-empty --format '%F %v%n' </dev/null); then
		without_apt='apt-config has failed'
		return
	fi
	apt_options=$(apt_list DPkg::Options)
	eval "$(apt-config shell dpkg_path DPkg::Path history Dir::Log::History/f apt_lists Dir::State::lists/d </dev/null)"
	dpkg_path=${dpkg_path:-$PATH}
}

# apt_list NAME prints the entries of one of apt's lists.
apt_list() {
	printf '%s\n' "$apt_settings" | LC_ALL=C sed -n "s/^$1::[^: ]* //Ip"
}

# start_as_apt does what apt does before it first calls dpkg.
start_as_apt() {
	[ "$left" = 1 ] && [ -z "$dry_run" ] || return 0
	if [ -n "$without_apt" ]; then
		say "apt's options for dpkg, its hooks and its history are left out, since $without_apt"
	fi
	if [ "${APT_HOOKS:-}" = no ]; then
		say "apt's hooks are left out, since APT_HOOKS is no"
	fi
	if [ -n "$(apt_list '\(APT::Install::[a-z-]*Invoke[a-z-]*\|AptCli::Hooks::Install\)')" ]; then
		say "the hooks in APT::Install and AptCli::Hooks are left out, since they belong to apt's own command"
	fi
	run_hooks Pre-Invoke
	run_hooks Pre-Install-Pkgs
}

# open_history adds an entry to apt's history.log. From here on, a failure closes it too.
open_history() {
	[ "$left" = 1 ] && [ -z "$dry_run" ] && [ -n "$apt_settings" ] || return 0
	after_failure=end_as_apt
	{
		printf '\nStart-Date: %s\n' "$(date '+%F  %T')"
		printf 'Commandline: %s (written by pkg-order)\n' "$(printf %s "$0" | tr -d '\000-\037')"
		if [ -n "${SUDO_USER:-}" ] && [ "${SUDO_UID:-0}" != 0 ]; then
			printf 'Requested-By: %s (%s)\n' "$SUDO_USER" "$SUDO_UID"
		fi
		list_changes history
	} | add_to_history
}

add_to_history() {
	log=${history:-/dev/null}
	{ [ -e "$log" ] || mkdir -p "$(dirname "$log")"; } && cat >>"$log" && return 0
	say "$history cannot be written"
}

# end_as_apt does what apt does after it has last called dpkg.
end_as_apt() {
	[ "$after_failure" != : ] || return 0
	after_failure=:
	printf '%sEnd-Date: %s\n' "${failure:+Error: $failure$newline}" "$(date '+%F  %T')" | add_to_history
	run_hooks Post-Invoke
}

# run_hooks LIST stops at the first hook that fails. The hooks keep the script's input.
run_hooks() {
	[ "${APT_HOOKS:-}" != no ] || return 0
	doing="apt's DPkg::$1"
	(
		IFS=$newline
		for hook in $(apt_list "DPkg::$1"); do
			run_hook "$1" "$hook" && continue
			say "this hook has failed, and APT_HOOKS=no would leave all out: $hook"
			exit 1
		done
	)
}

# run_hook LIST COMMAND
run_hook() {
	if [ "$1" = Pre-Install-Pkgs ]; then
		feed_hook "$2"
	else
		(cd /tmp && exec /bin/sh -c "$2" 9>&-)
	fi
}

# feed_hook COMMAND tells a hook of the changes, in the version of apt's protocol and on the
# descriptor that its settings name. Only bash can open one above 9.
feed_hook() {
	protocol=1
	descriptor=0
	tool=DPkg::Tools::Options::${1%% *}
	eval "$(apt-config shell protocol "$tool::Version/i" descriptor "$tool::InfoFD/i" </dev/null)"
	[ "$protocol" -le 3 ] || protocol=3
	shell='sh'
	[ "$descriptor" -le 9 ] || shell='bash'

	input=$(hook_input)
	set -- env "APT_HOOK_INFO_FD=$descriptor" "$shell" -c "exec /bin/sh -c \"\$0\" $descriptor<&9" "$1"
	if [ -z "$input" ]; then
		"$@" 9</dev/null
	else
		"$@" 9<<-END
			$input
		END
	fi
}

hook_input() {
	if [ "$protocol" -le 1 ]; then
		printf %s "${debs:-}" | cut -d ' ' -f 2-
		return
	fi
	echo "VERSION $protocol"
	# apt-config escapes "=" and '"' in a value, and apt does not.
	apt-config dump --no-empty --format '%F=%V%n' </dev/null |
		sed -e :again -e 's/\(=.*\)%3d/\1=/; s/\(=.*\)%22/\1"/; t again'
	echo
	list_changes "$protocol"
}

# list_changes 2|3|history
list_changes() {
	{ list_files && printf '%s\n' "${marks:-}"; } | consult "$changes_awk" "$1"
}
