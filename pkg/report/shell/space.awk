# Says what room is lacking, from the table and lines "free DEVICE BLOCK-SIZE BLOCKS FREE-BLOCKS".

/^has / { size[$2] = $5 }
/^free / { if (!seen[$2]++) free += $3 * $5; if (!($4 > 0)) unknown = 1 }

END {
	for (p in new) if (!unpacked(p)) needed += size[p]
	for (p in old) if (p in state && !unpacked(p)) needed -= field[stanza[p], "Installed-Size:"] * 1024
	if (needed > free && !unknown) printf "the plan needs %.1f MB more, but only %.1f MB are free\n", needed / 1e6, free / 1e6
}
