# Fetching the lists

# fetch_lists DIRECTORY
fetch_lists() {
	compressions='.xz .zst .gz .bz2 .lzma .lz4 -'
	run_jobs "$1"
	say "the lists are in $1; pkg-order checks their signatures when it reads them"
}

# fetch_suite NAME required|optional LINES fetches a Release file and its lists. Each line is
# ROLE PATH FILE SOURCE..., and the first is that of the Release file. The suite's old
# files stay unless all the new ones have come.
fetch_suite() {
	claim_task || return 0
	label=$1 need=$2 lines=${3#"$newline"} new=$work/$task release='' has_sums=1 names='' taken=''
	mkdir "$new"
	while read -r role path name sources; do
		[ -n "$role" ] || continue
		path=$(printf %b "$path") name=$(printf %b "$name")
		if [ "$role" = release ]; then
			names="$name$newline$name.gpg$newline${name%Release}InRelease"
			get_release || { give_up 'Release file' && return; }
			continue
		fi
		for suffix in $compressions; do names="$name${suffix#-}$newline$names"; done
		[ -n "$taken" ] || get_list || { give_up "$path" && return; }
		[ "$role" = variant ] || taken=''
	done <<-END
		$lines
	END
	while read -r name; do
		if [ -f "$new/$name.part" ]; then mv -f "$new/$name.part" "./$name"; else rm -f "./$name"; fi
	done <<-END
		$names
	END
	say "the lists of $label are in place"
}

give_up() {
	note_fault "$label: cannot get its $1: $(sed -n '$p' "$new/log" | tr -cd ' -~')"
}

# get_file FILE SOURCE
get_file() {
	download "$new/$1.part" "$2" 2>"$new/log" </dev/null || { rm -f "$new/$1.part" && return 1; }
}

# get_release sets $release. Some servers answer every request with a page, so an
# InRelease counts only if it begins as a signed text does.
get_release() {
	inline=${name%Release}InRelease
	for source in $sources; do
		if get_file "$inline" "${source%Release}InRelease" && sed 1q "$new/$inline.part" | grep -q '^-----BEGIN PGP SIGNED'; then
			release=$new/$inline.part
		elif rm -f "$new/$inline.part" && get_file "$name" "$source"; then
			release=$new/$name.part
			get_file "$name.gpg" "$source.gpg" || :
		fi
		[ -z "$release" ] || break
	done
	[ -n "$release" ] || [ "$need" = optional ] || return
	if [ "$need" = optional ] && { [ -z "$release" ] || [ -z "$(all_offers)" ]; }; then
		has_sums=''
	fi
}

all_offers() {
	printf '%s\n' "$lines" | while read -r _ list _; do
		[ "$list" = Release ] || offers_of "$(printf %b "$list")"
	done
}

# get_list tries each compression that is offered, from each source. It sets $taken
# unless the suite has no such list.
get_list() {
	if [ -z "$has_sums" ]; then
		for source in $sources; do
			for suffix in $compressions; do
				! get_file "$name${suffix#-}" "$source${suffix#-}" || { taken=1 && return; }
			done
		done
		case $role/$path in variant/* | */binary-all/Packages) return 0 ;; esac
		[ -n "$release" ] && grep -q Packages "$release" # then it has other lists, and not this one
		return
	fi
	offers=$(offers_of "$path")
	[ -n "$offers" ] || return 0
	taken=1
	[ "$offers" != empty ] || return 0
	for offer in $offers; do
		IFS=: read -r suffix algorithm sum by_hash <<-END
			$offer
		END
		file=$name${suffix#-}
		if is_sound "./$file" "$algorithm:$sum" ''; then
			cp "./$file" "$new/$file.part"
			return
		fi
		for source in $sources; do
			# A name by sum stays right while the mirror is being updated.
			for address in ${by_hash:+"${source%Packages}by-hash/$by_hash/$sum"} "$source${suffix#-}"; do
				get_file "$file" "$address" || continue
				! is_sound "$new/$file.part" "$algorithm:$sum" '' || return 0
				rm -f "$new/$file.part"
				say "$address is not the file that the Release file describes: it $flaw" 2>&1 | tee "$new/log" >&2
			done
		done
	done
	return 1
}

# offers_of PATH prints SUFFIX:ALGORITHM:SUM:BY-HASH for each form of that list, with
# its strongest sum, or "empty". Most archives repeat "all" in every other list.
offers_of() {
	list=$1 awk -v compressions="$compressions" '
		BEGIN { list = ENVIRON["list"]; rank["md5sum:"] = 1; rank["sha1:"] = 2; rank["sha256:"] = 3; rank["sha512:"] = 4 }
		{ sub(/\r$/, "") }
		/^[^ \t]/ { field = tolower($1) }
		field == "acquire-by-hash:" && /yes/ { by_hash = 1 }
		field == "no-support-for-architecture-all:" && /Packages/ || field == "architectures:" && /^[^ \t]/ && !/[ \t]all( |$)/ { no_all = 1 }
		rank[field] && NF == 3 && $1 ~ /^[0-9a-fA-F]+$/ && rank[field] > rank[kind[$3]] { kind[$3] = field; sum[$3] = tolower($1); size[$3] = $2 }
		END {
			if (no_all && list ~ /\/binary-all\/Packages$/) exit
			if (size[list] == "0") { print "empty"; exit }
			count = split(compressions, suffix, " ")
			for (i = 1; i <= count; i++) {
				file = list (suffix[i] == "-" ? "" : suffix[i]); algorithm = kind[file]
				if (sub(/(sum)?:/, "", algorithm)) print suffix[i] ":" algorithm ":" sum[file] ":" (by_hash && algorithm != "md5" ? toupper(algorithm) : "")
			}
		}' "$release"
}
