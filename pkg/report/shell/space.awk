# Says what room is lacking, from the table and lines "free DEVICE BLOCK-SIZE BLOCKS FREE-BLOCKS".

/^has / { size[$2] = $5 }
/^free / && !($4 > 0) { is_unknown = 1 }
/^free / && !($2 in is_counted) {
	is_counted[$2] = 1
	free += $3 * $5
}

END {
	for (p in new) if (!unpacked(p)) needed += size[p]
	for (p in old) if (p in state && !unpacked(p)) needed -= field_of(p, "Installed-Size:") * 1024
	if (is_unknown || needed <= free) exit
	printf "the plan needs %.1f MB more, but only %.1f MB are free\n", needed / 1e6, free / 1e6
}
