# Prints three lines for each conffile that is yet to be configured: the package with
# the sum that dpkg has recorded and the path, the path after diversions, and the .deb
# file. The question is the name of the list of diversions.

/^[^ ]/ { in_conffiles = /^Conffiles:/ }
in_conffiles && /^ \// {
	line = rest(1)
	sub(/( obsolete| remove-on-upgrade)+$/, "", line)
	match(line, / [^ ]*$/)
	path = substr(line, 1, RSTART - 1)
	recorded[stanzas, path] = substr(line, RSTART + 1)
	conffiles[stanzas] = conffiles[stanzas] "\n" path
	if (recorded[stanzas, path] != "newconffile") any_recorded[path] = recorded[stanzas, path]
}
/^file / { owner = $2; deb[owner] = rest(2) }
/^ships / { path = rest(1); sub(/[ \t]+$/, "", path); ships[owner] = ships[owner] "\n" path }

# A conffile that moves from one package to another takes its sum along.
function list_conffiles(p, paths,    list, i, path, name) {
	name = p; sub(/:.*/, "", name)
	for (i = split(paths, list, "\n"); i > 1; i--) {
		path = list[i]
		print p, (p in stanza && (stanza[p], path) in recorded ? recorded[stanza[p], path] : path in any_recorded ? any_recorded[path] : "newconffile"), path
		print (path in diverted && diverter[path] != name ? diverted[path] : path)
		print deb[p]
	}
}

END {
	while ((getline path <question) > 0) { getline diverted[path] <question; getline diverter[path] <question }
	for (p in state) if (state[p] == "unpacked" && !(p in deb) && unfinished(p)) list_conffiles(p, conffiles[stanza[p]])
	for (p in ships) list_conffiles(p, ships[p])
}
