# Picks the lists of a suite as apt does, from its Release file and the lines of fetch_suite.
# For each it prints "NEED PATH FILE OFFERS SOURCE...". An offer is SUFFIX/SIZE/SUMS/BY-HASH,
# of which all but the first may be empty, and "+" joins them.

# Only the first stanza of the signed text counts.
{ sub(/\r$/, "") }
NR == 1 && /^-----BEGIN PGP SIGNED/ { in_header = 1 }
in_header { in_header = NF > 0; next }
/^-----BEGIN PGP SIGNATURE/ || $0 == "" && name != "" { exit }
{ sub(/^- /, "") }
/^#/ || NF == 0 { next }
/^[ \t]/ { field[name] = field[name] "\n " trimmed($0); next }
{
	colon = index($0, ":")
	name = tolower(trimmed(substr($0, 1, colon - 1)))
	field[name] = substr($0, colon + 1)
}

END {
	suffix_count = split(ENVIRON["suffixes"], suffix, " ")
	read_sums("sha256", "SHA256", 3)
	read_sums("sha512", "SHA512", 4)
	read_sums("sha1", "SHA1", 2)
	read_sums("md5", "MD5Sum", 1)
	line_count = split(ENVIRON["lines"], line, "\n")
	has_sums = trimmed(field["sha256"] field["sha512"]) != ""
	for (i = 2; i <= line_count; i++) {
		split(line[i], word, " ")
		if (offers_of(unescaped(word[2])) != "") has_sums = 1
	}
	for (i = 2; i <= line_count; i++) {
		if (line[i] != "") pick(line[i])
	}
}

# The variants of an architecture stand before its own list, and the first that is named counts.
function pick(text,    word, role, path, offers, is_settled) {
	split(text, word, " ")
	role = word[1]
	path = unescaped(word[2])
	offers = offers_of(path)
	is_settled = has_variant
	has_variant = role == "variant" && (is_settled || offers != "")
	if (is_settled || role == "implied" && !has_own_list_for_all()) return
	if (!has_sums && role != "variant" && is_supported(path)) offers = blind_offers()
	if (offers == "" || (path in size) && size[path] == 0) return
	print (role == "implied" && !has_sums ? "optional" : "required"), word[2], word[3], offers, sources_in(text)
}

function sources_in(text) {
	sub(/^[^ ]+ [^ ]+ [^ ]+/, "", text)
	return text
}

function read_sums(algorithm, title, strength,    count, word, i, file, digest) {
	count = split(field[tolower(title)], word, /[ \t\n]+/)
	for (i = word[1] == "" ? 2 : 1; i + 2 <= count; i += 3) {
		file = word[i + 2]
		digest = tolower(word[i])
		gsub(/[^0-9a-f]/, "x", digest)
		if (file in size) {
			sums[file] = sums[file] ","
		} else {
			size[file] = word[i + 1] ~ /^[0-9]+$/ ? word[i + 1] + 0 : 0
		}
		sums[file] = sums[file] algorithm ":" digest
		if (strength > strongest[file]) {
			strongest[file] = strength
			name_by_sum[file] = title "/" digest
		}
	}
}

function offers_of(path,    by_hash, i, file, offers) {
	by_hash = tolower(trimmed(field["acquire-by-hash"])) ~ /^(1|yes|true|with|on|enable)$/
	for (i = 1; i <= suffix_count; i++) {
		file = path (suffix[i] == "-" ? "" : suffix[i])
		if (!(file in size)) continue
		offers = offers sprintf("+%s/%.0f/%s/", suffix[i], size[file], sums[file])
		if (by_hash) offers = offers name_by_sum[file]
	}
	return offers
}

function blind_offers(    i, offers) {
	for (i = 1; i <= suffix_count; i++) offers = offers "+" suffix[i] "///"
	return offers
}

# Most archives repeat the packages for "all" in every other list.
function has_own_list_for_all() {
	return may_have("architectures", "all") && !has_item("no-support-for-architecture-all", "Packages")
}

function is_supported(path,    component, arch) {
	if (!match(path, /\/binary-[^\/]*\/Packages$/)) return 1
	component = substr(path, 1, RSTART - 1)
	arch = substr(path, RSTART + length("/binary-"), RLENGTH - length("/binary-/Packages"))
	if (!may_have("architectures", arch)) return 0
	return may_have("components", component) || index(trimmed(field["components"]) " ", "/" component " ")
}

function may_have(name, item) {
	return trimmed(field[name]) == "" || has_item(name, item)
}

# As in apt, only a space ends an item, and not the end of a line.
function has_item(name, item) {
	return index(" " trimmed(field[name]) " ", " " item " ")
}

function trimmed(text) {
	sub(/^[ \t\n]+/, "", text)
	sub(/[ \t\n]+$/, "", text)
	return text
}

# unescaped does what the shell does with printf and %b.
function unescaped(text,    result, digit) {
	while (match(text, /\\0[0-7][0-7][0-7]/)) {
		digit = substr(text, RSTART + 2, 3)
		result = result substr(text, 1, RSTART - 1)
		result = result sprintf("%c", 64 * substr(digit, 1, 1) + 8 * substr(digit, 2, 1) + substr(digit, 3, 1))
		text = substr(text, RSTART + RLENGTH)
	}
	return result text
}
