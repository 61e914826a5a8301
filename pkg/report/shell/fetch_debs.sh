# Fetching the .deb files

# fetch_debs DIRECTORY COUNT
fetch_debs() {
	total=$2
	run_jobs "$1" ', or if files are gone from the server, fetch new lists and plan again'
	say "all files are in $1; give the install script that directory as DEB_DIR"
}

# fetch_batch ALGORITHM LINES fetches the files that are not sound yet. Each line is
# NAME SIZE SUM SOURCE..., and each round tries the next source.
fetch_batch() {
	claim_task || return 0
	kind=$1 todo=$2
	[ "$kind" = none ] || sift ./ ''
	while [ -n "$todo" ]; do
		set --
		while read -r name _ _ source _; do
			[ -z "$name" ] || set -- "$@" "$work/$name.part" "$source"
		done <<-END
			$todo
		END
		download "$@" 2>"$work/log$task" || [ "$kind" != none ] || rm -f "$1"
		sift "$work/" .part
	done
	[ -s "$work/done" ] || return 0
	count=$(($(wc -l <"$work/done")))
	! is_first "count$count" || say "$count of $total files"
}

# sift PREFIX SUFFIX looks at the files of $todo under those names. It takes out
# those that are sound, and for the others the source that they came from.
sift() {
	prefix=$1 suffix=$2 sums='' rest=''
	set --
	while read -r name _; do
		[ ! -f "$prefix$name$suffix" ] || set -- "$@" "$prefix$name$suffix"
	done <<-END
		$todo
	END
	[ $# = 0 ] || [ "$kind" = none ] || sums=$(sums_of "$kind" "$@") || note_fault "neither ${kind}sum nor openssl is installed"
	while read -r name size sum source others; do
		file=$prefix$name$suffix
		if [ -z "$name" ]; then
			continue
		elif has_arrived; then
			[ -z "$suffix" ] || mv -f "$file" "./$name"
			echo >>"$work/done"
		elif [ -n "$suffix" ]; then
			reject
		elif is_silent "$source"; then
			rest="$rest$newline$name $size $sum $others $source"
		else
			rest="$rest$newline$name $size $sum $source $others"
		fi
	done <<-END
		$todo
	END
	todo=$rest
}

is_silent() {
	server=${1#*//}
	[ -e "$work/silent.${server%%/*}" ]
}

# has_arrived succeeds if $file has its sum in $sums or, for lack of one, its size.
has_arrived() {
	if [ "$kind" != none ]; then
		case $newline$sums$newline in *"$newline$sum "?"$file$newline"*) ;; *) return 1 ;; esac
	else
		[ -s "$file" ] && { [ "$size" = 0 ] || [ $(($(wc -c <"$file"))) = "$size" ]; }
	fi
}

reject() {
	if [ -s "$file" ]; then
		say "$source is cut short, or is not the file that the index describes"
	else
		say "$source: $(sed -n '$p' "$work/log$task" | tr -cd ' -~')"
	fi
	rm -f "$file"
	if [ -n "$others" ]; then
		rest="$rest$newline$name $size $sum $others"
	else
		note_fault "no source has a sound copy of $name"
	fi
}
