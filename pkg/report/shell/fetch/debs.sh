# fetch_debs DIRECTORY COUNT
fetch_debs() {
	total=$2
	run_jobs "$1"
	say "all files are in $1; give the install script that directory as DEB_DIR"
}

# batch ALGORITHM LINES fetches the files that are not sound yet. Each line is
# NAME SIZE SUM SOURCE..., and each round tries the next source.
batch() {
	claim || return 0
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
	[ ! -s "$work/done" ] || say "$(($(wc -l <"$work/done"))) of $total files"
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
	[ $# = 0 ] || [ "$kind" = none ] || sums=$(digests "$kind" "$@")
	while read -r name size sum source others; do
		file=$prefix$name$suffix
		if [ -z "$name" ]; then
			continue
		elif is_sound; then
			[ -z "$suffix" ] || mv -f "$file" "./$name"
			echo >>"$work/done"
		elif [ -n "$suffix" ]; then
			reject
		elif is_silent "$source"; then
			rest="$rest$nl$name $size $sum $others $source"
		else
			rest="$rest$nl$name $size $sum $source $others"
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

is_sound() {
	if [ "$kind" != none ]; then
		is_among "$sums" "$sum" "$file"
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
		rest="$rest$nl$name $size $sum $others"
	else
		fail "no source has a sound copy of $name"
	fi
}
