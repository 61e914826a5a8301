# Compares versions.

# rank turns a version into text that sorts as dpkg sorts versions.
function rank(v,    epoch, upstream, revision) {
	if (v in ranks) return ranks[v]
	upstream = v
	if (match(upstream, /^[0-9]+:/)) {
		epoch = substr(upstream, 1, RLENGTH - 1)
		upstream = substr(upstream, RLENGTH + 1)
	}
	if (match(upstream, /-[^-]*$/)) {
		revision = substr(upstream, RSTART + 1)
		upstream = substr(upstream, 1, RSTART - 1)
	}
	ranks[v] = rank_part(epoch) rank_part(upstream) rank_part(revision)
	return ranks[v]
}

# A number is written as "#", its length and its digits. So "~" sorts before it as "!",
# letters after it, and all other signs after the letters, behind a "|".
function rank_part(part,    text, sign, digits) {
	do {
		while (part ~ /^[^0-9]/) {
			sign = substr(part, 1, 1)
			part = substr(part, 2)
			if (sign == "~") text = text "!"
			else if (sign ~ /[A-Za-z]/) text = text sign
			else text = text "|" sign
		}
		sub(/^0+/, "", part)
		digits = match(part "x", /[^0-9]/) - 1
		text = text sprintf("#%03d", digits) substr(part, 1, digits)
		part = substr(part, digits + 1)
	} while (part != "")
	return text "#"
}

# order returns "<", "=" or ">".
function order(v, w) {
	if (rank(v) == rank(w)) return "="
	return rank(v) < rank(w) ? "<" : ">"
}
