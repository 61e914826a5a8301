# rank turns a version into text that sorts as dpkg sorts versions.

function rank(v,    epoch, revision, upstream) {
	if (v in ranks) return ranks[v]
	upstream = v
	if (match(upstream, /^[0-9]+:/)) { epoch = substr(upstream, 1, RLENGTH - 1); upstream = substr(upstream, RLENGTH + 1) }
	if (match(upstream, /-[^-]*$/)) { revision = substr(upstream, RSTART + 1); upstream = substr(upstream, 1, RSTART - 1) }
	return ranks[v] = rank_part(epoch) rank_part(upstream) rank_part(revision)
}

function rank_part(part,    text, c, digits) {
	do {
		for (; part ~ /^[^0-9]/; part = substr(part, 2)) {
			c = substr(part, 1, 1)
			text = text (c == "~" ? "!" : c ~ /[A-Za-z]/ ? c : "|" c)
		}
		sub(/^0+/, "", part)
		digits = match(part "x", /[^0-9]/) - 1
		text = text sprintf("#%03d", digits) substr(part, 1, digits)
		part = substr(part, digits + 1)
	} while (part != "")
	return text "#"
}
