# Prints the Date of a Release file as one number, if it is like "Sat, 10 Jan 2026 09:30:00 UTC".

tolower($1) == "date:" {
	month = (index("JanFebMarAprMayJunJulAugSepOctNovDec", $4) + 2) / 3
	if (month >= 1 && $5 ~ /^[0-9][0-9][0-9][0-9]$/ && split($6, time, ":") == 3) {
		printf "%d%02d%02d%02d%02d%02d\n", $5, month, $3, time[1], time[2], time[3]
	}
	exit
}
