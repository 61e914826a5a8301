# Fetching the lists

# fetch_lists DIRECTORY COUNT
fetch_lists() {
	find_downloader
	run_jobs "$1" "$2" suites
	say "the lists are in $1; pkg-order checks their signatures when it reads them"
}

# fetch_suite NAME required|optional LINES fetches a Release file and its lists. Each line is
# ROLE PATH FILE SOURCE..., and the first is that of the Release file. The suite's old
# files stay unless all the new ones have come.
fetch_suite() {
	claim_task || return 0
	label=$1
	signature=$2
	lines=${3#"$newline"}
	new=$work/$task
	kept=$newline # the old files that are up to date
	mkdir "$new"
	if get_release && get_lists; then
		put_in_place
		note_done
		say "the lists of $label are in place"
	else
		place=$(place_of "$culprit")
		note_verdict "$label: cannot get its $wanted" \
			"${place:+$place: }run this again, or take that source out to do without it"
	fi
}

# get_release sets $release to the new Release file, or to nothing if the suite may lack one and does.
# shellcheck disable=SC2086 # the sources are words
get_release() {
	wanted='Release file'
	read -r _ _ name sources <<-END
		$lines
	END
	plain=$(shown "$name")
	inline=${plain%Release}InRelease
	if [ -e "./$inline" ] || [ -e "./$plain.gpg" ]; then
		[ "$signature" = required ] || signature=as-before
	fi
	if try_sources try_release $sources; then
		keep_later_release
		return 0
	fi
	release=''
	[ "$signature" = optional ] && is_absent "$plain"
}

# try_release turns to Release and Release.gpg only if the server has said that it has no
# InRelease. Some say so with 403, or with a page.
try_release() {
	release=$new/$inline
	get_unsummed "$release" "${source%Release}InRelease" is_signed_text 'a signed text' && return
	has_answered || return
	inline_outcome=$outcome
	inline_reason=$reason

	release=$new/$plain
	if ! get_unsummed "$release" "$source" is_release_text 'a Release file'; then
		if [ "$outcome" = missing ] && [ "$inline_outcome" != missing ]; then
			outcome=$inline_outcome
			reason=$inline_reason
		fi
		return 1
	fi
	get_unsummed "$release.gpg" "$source.gpg" is_signature 'a signature' && return
	if has_answered; then
		asked=$source
		case $signature in
		optional) return 0 ;;
		required) failed_as unsigned "it is not signed" ;;
		as-before) failed_as unsigned "it is no longer signed; to accept that, remove $inline and $plain.gpg" ;;
		esac
	fi
	rm -f "$release"
	return 1
}

# keep_later_release goes on with the old Release file if the new one is from a mirror that
# lags behind, as apt does. One that is dated in the future has no such claim.
keep_later_release() {
	if [ -f "./$inline" ]; then
		old=./$inline
	elif [ -f "./$plain" ] && { [ -f "./$plain.gpg" ] || [ "$signature" = optional ]; }; then
		old=./$plain
	else
		return 0
	fi
	old_date=$(awk "$date_awk" <"$old")
	new_date=$(awk "$date_awk" <"$release")
	now=$(date -u +%Y%m%d%H%M%S 2>/dev/null) || return 0
	if [ "${new_date:-$now}" -lt "${old_date:-0}" ] && [ "$old_date" -le "$now" ]; then
		say "the Release file of $label is older than the one that is here, which stays; remove ${old#./} to go back"
		rm -f "$release" "$release.gpg"
		kept=$kept${old#./}$newline${old#./}.gpg$newline
		release=$old
	fi
}

# get_unsummed FILE SOURCE TEST WHAT gets a file for which there is no sum, so only a
# function can tell it from the page of a hotspot or a proxy. The limit is apt's.
get_unsummed() {
	download_once "$1" "$2" 10000000 || return
	"$3" "$1" && return
	rm -f "$1"
	failed_as wrong "what came is not $4; does this network want a login?"
	return 1
}

# has_answered succeeds if the last failure was the server's word on that file.
has_answered() {
	case $outcome in
	missing | denied | wrong) return 0 ;;
	*) return 1 ;;
	esac
}

# is_absent FILE... succeeds if the verdict shows that the suite has no such file. A refusal
# or a page is taken for that only if no old file would be lost by it.
is_absent() {
	case $verdict in
	missing) return 0 ;;
	denied | wrong) ;;
	*) return 1 ;;
	esac
	for old_file; do
		[ ! -e "./$old_file" ] || return
	done
}

# is_signed_text allows no line before or after, as apt does.
is_signed_text() {
	sed 1q "$1" | grep -q '^-----BEGIN PGP SIGNED MESSAGE-----' &&
		sed -n '$p' "$1" | grep -q '^-----END PGP SIGNATURE-----'
}

is_release_text() {
	! sed 1q "$1" | grep -q '^[[:space:]]*<' &&
		grep -Eqi '^(Origin|Label|Suite|Archive|Codename|Date|Architectures?|Components?|MD5Sum|SHA[0-9]+):' "$1"
}

# is_signature wants ASCII armor, as apt does.
is_signature() {
	grep -q '^-----END PGP SIGNATURE-----' "$1"
}

is_binary() {
	[ "$(($(tr -d '\011-\015\040-\377' <"$1" | wc -c)))" != 0 ]
}

# get_lists fetches the lists that lists.awk picks.
get_lists() {
	picked=$(lines=$lines suffixes=$suffixes awk "$lists_awk" <"${release:-/dev/null}") || exit
	while read -r need path name offers sources; do
		[ -n "$need" ] || continue
		wanted=$(shown "$path")
		name=$(shown "$name")
		get_list </dev/null && continue
		[ "$need" = optional ] || return
		set --
		for suffix in $suffixes; do
			set -- "$@" "$name${suffix#-}"
		done
		is_absent "$@" || return
	done <<-END
		$picked
	END
}

# get_list tries each compression that is offered. It leaves the verdict that matters most.
get_list() {
	gravest=silent
	for offer in $(echo "$offers" | tr + ' '); do
		get_offer && return
		[ "$verdict" != silent ] || return
		if matters_more "$verdict" "$gravest"; then
			gravest=$verdict
			gravest_culprit=$culprit
			gravest_cause=$cause
		fi
	done
	verdict=$gravest
	culprit=$gravest_culprit
	cause=$gravest_cause
	return 1
}

get_offer() {
	IFS=/ read -r suffix size sums by_hash <<-END
		$offer
	END
	file=$name${suffix#-}
	if [ -n "$sums" ] && is_sound "./$file" "$sums" "$size"; then
		kept=$kept$file$newline
		return 0
	fi
	set --
	for source in $sources; do
		# A name by sum stays right while the mirror is being updated.
		set -- "$@" ${by_hash:+"${source%Packages}by-hash/$by_hash"} "$source${suffix#-}"
	done
	try_sources try_list "$@"
}

try_list() {
	download_once "$new/$file" "$source" "$size" || return
	if ! is_sound "$new/$file" "$sums" "$size"; then
		failed_as wrong "it is not the file that the Release file describes: it $flaw"
	elif [ -z "$sums" ] && ! is_list "$new/$file"; then
		failed_as wrong "what came is not a list; does this network want a login?"
	else
		return 0
	fi
	rm -f "$new/$file"
	return 1
}

# is_list believes an empty answer only from a server that does not give one for every name.
is_list() {
	if [ "$suffix" != - ]; then
		is_binary "$1"
	elif grep -q '[^[:space:]]' "$1"; then
		grep -qi '^Package *:' "$1"
	else
		[ "$gravest" != wrong ]
	fi
}

# put_in_place replaces the suite's old files, and lets no signal stop that half-way.
put_in_place() {
	names=$(suite_files)
	set --
	while read -r file; do
		if [ -e "$new/$file" ]; then
			set -- "$@" "$new/$file"
			kept=$kept$file$newline
		fi
	done <<-END
		$names
	END
	trap '' HUP TERM
	[ $# = 0 ] || mv -f "$@" .
	while read -r file; do
		case $kept in
		*"$newline$file$newline"*) ;;
		*) remove_if_there "./$file" ;;
		esac
	done <<-END
		$names
	END
	stop_on_signals
}

# suite_files prints each name that a file of the suite can have, once.
suite_files() {
	printf '%s\n' "$lines" | while read -r role _ name _; do
		case $role in
		'') ;;
		release) printf '%s\n' "$inline" "$plain" "$plain.gpg" ;;
		*) for suffix in $suffixes; do printf '%b\n' "$name${suffix#-}"; done ;;
		esac
	done | sort -u
}
