# Fetching the .deb files

# fetch_debs DIRECTORY COUNT
fetch_debs() {
	find_downloader
	run_jobs "$1" "$2" files
	say "all files are in $1; give the install script that directory as DEB_DIR"
}

# fetch_batch LINES fetches the files that are not sound yet. Each line is NAME SIZE SUMS SOURCE...,
# with "-" for what the index does not say. The largest file comes first.
fetch_batch() {
	claim_task || return 0
	lacking=''
	for_each_deb keep_if_sound "$1"
	if [ "$downloader" = curl ]; then
		prefetch_batch
	fi
	for_each_deb get_deb "$lacking"
	show_progress
}

# for_each_deb FUNCTION LINES
for_each_deb() {
	while read -r name size sums sources; do
		[ -n "$name" ] || continue
		size=${size#-}
		sums=${sums#-}
		part=$work/$name.part
		"$1" </dev/null
	done <<-END
		$2
	END
}

keep_if_sound() {
	if [ -n "$sums" ] && is_sound "./$name" "$sums" "$size"; then
		note_done
	else
		lacking="$lacking$name ${size:--} ${sums:--} $sources$newline"
	fi
}

# prefetch_batch has one curl ask the first source for all the files, and so keep its
# connection. That only saves time: get_deb checks what came, and sees to the rest.
prefetch_batch() {
	set --
	while read -r name size _ source _; do
		if [ -z "${source##/*}" ] || is_silent "$source"; then
			continue
		fi
		[ $# != 0 ] || set -- "${size#-}" "$source" --fail-early
		set -- "$@" --output "$work/$name.part" --url "$source"
	done <<-END
		$lacking
	END
	if [ $# -gt 7 ]; then # more than one file
		run_curl "$@"
	fi
}

# shellcheck disable=SC2086 # the sources are words
get_deb() {
	if is_sound "$part" "$sums" "$size" || try_sources try_deb_source $sources; then
		remove_if_there "./$name" # mv would put it into a directory of that name
		mv "$part" "./$name"
		note_done
	else
		note_verdict "no source has a sound copy of $name" \
			"run this again to fetch the rest, or if files are gone from the server, fetch new lists and plan again"
	fi
}

try_deb_source() {
	download_once "$part" "$source" "$size" || return
	if ! is_sound "$part" "$sums" "$size"; then
		failed_as wrong "it $flaw"
	elif [ -z "$sums" ] && [ ! -s "$part" ]; then
		failed_as wrong "it is empty"
	else
		return 0
	fi
	rm -f "$part"
	return 1
}
