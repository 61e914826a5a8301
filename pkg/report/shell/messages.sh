# Messages, and other small things

say() {
	printf '%s\n' "$1" | tr -d '\000-\011\013-\037\177' | sed 's/^/pkg-order: /' >&2
}

# fault notes a reason to stop, so that all the reasons can be told at once.
fault() {
	faults="${faults:-}$1
"
}

stop_on_faults() {
	if [ -n "${faults:-}" ]; then
		say "${faults}nothing was changed${1:-}"
		exit 1
	fi
}

# refuse_arguments COUNT ADVICE keeps "--help" or "--dry-run" from doing the work.
refuse_arguments() {
	[ "$1" != 0 ] || return 0
	say "this script takes no arguments; $2"
	exit 2
}

# check_switch NAME VALUE
check_switch() {
	case $2 in '' | yes | no) ;; *) fault "$1 must be yes or no" ;; esac
}

has_command() {
	command -v "$1" >/dev/null 2>&1
}

# has_line TEXT LINE
has_line() {
	case $newline$1$newline in
	*"$newline$2$newline"*) return 0 ;;
	*) return 1 ;;
	esac
}
