# Prints three lines for each conffile that is yet to be configured: the package with
# the sum that dpkg has recorded and the path, the path after diversions, and the .deb
# file. The question is the name of the list of diversions.

/^[^ ]/ { in_conffiles = /^Conffiles:/ }
in_conffiles && /^ \// {
	line = rest(1)
	is_obsolete = sub(/( obsolete| remove-on-upgrade)+$/, "", line)
	match(line, / [^ ]*$/)
	path = substr(line, 1, RSTART - 1)
	recorded[stanzas, path] = substr(line, RSTART + 1)
	if (recorded[stanzas, path] != "newconffile") any_recorded[path] = recorded[stanzas, path]
	if (is_obsolete) next
	conffiles[stanzas] = conffiles[stanzas] "\n" path
	owner[path] = stanzas
}

# The conffiles of a new package follow the line of its file.
/^\// {
	path = $0
	sub(/^([.]?\/)+/, "/", path)
	sub(/[ \t\r]+$/, "", path)
	ships[with_file[file_count]] = ships[with_file[file_count]] "\n" path
}

function read_diversions(    path) {
	while ((getline path <question) > 0) {
		getline diverted[path] <question
		getline diverter[path] <question
	}
}

# A conffile that moves from one package to another takes its sum along.
function recorded_sum(p, path) {
	if (p in stanza && (stanza[p], path) in recorded) return recorded[stanza[p], path]
	return path in any_recorded ? any_recorded[path] : "newconffile"
}

# dpkg does not unpack a file whose owner stays and replaces the new package.
function is_left_to_owner(p, path,    q, list, i) {
	if (!(path in owner) || !(p in file)) return 0
	q = key(field[owner[path], "Package:"], field[owner[path], "Architecture:"])
	if (!(q in state) || q in old) return 0
	offer(p, p, new[p])
	for (i = split(field_of(q, "Replaces:"), list, ", "); i > 0; i--) if (matches(p, list[i], q) != "") return 1
	return 0
}

function list_conffiles(p, paths,    list, i, path, is_diverted) {
	for (i = split(paths, list, "\n"); i > 1; i--) {
		path = list[i]
		is_diverted = path in diverted && diverter[path] != without_arch(p)
		if (!is_diverted && is_left_to_owner(p, path)) continue
		print p, recorded_sum(p, path), path
		print (is_diverted ? diverted[path] : path)
		print (p in file ? file[p] : "")
	}
}

END {
	read_diversions()
	for (p in state) {
		if (state[p] == "unpacked" && !(p in file) && unfinished(p)) list_conffiles(p, conffiles[stanza[p]])
	}
	for (p in ships) list_conffiles(p, ships[p])
}
