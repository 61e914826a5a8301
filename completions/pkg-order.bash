# shellcheck shell=bash
# Completion of pkg-order for bash.

_pkg_order() {
	local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]} choices
	# bash splits --option=value into three words.
	if [[ $word == = ]]; then
		word=
	elif [[ $option == = ]]; then
		option=${COMP_WORDS[COMP_CWORD - 2]}
	fi

	case $option in
	--pre-depends | --conflicts | --breaks | --replaces | --depends | --recommends | --suggests | --loops | --files)
		choices='stop mark warn summary ignore'
		;;
	-f | --format) choices='text json sh dot uris fetch' ;;
	--log-level) choices='error warning info debug' ;;
	--order-by) choices='pre-depends depends recommends suggests' ;;
	--build-profiles) choices='nocheck nodoc nobiarch nojava nopython stage1 stage2' ;;
	--arch | --host-arch) choices='amd64 arm64 armel armhf i386 ppc64el riscv64 s390x' ;;
	--remove | --keep) choices=$(dpkg-query -W -f '${Package}\n' 2>/dev/null) ;;
	--install | --exclude | --build | --rebuild-for) choices=$(apt-cache --no-generate pkgnames -- "$word" 2>/dev/null) ;;
	*)
		[[ $word == -* ]] || return 0 # a file name
		choices='--status --installed --arch --virtual-packages --dpkg-versions
			--check-only --order-only --order-by --install --upgrade --bootstrap --fix-broken --with-recommends
			--exclude --remove --keep --allow-removals --autoremove --purge --extended-states
			--reinstall --allow-downgrade --ignore-hold --installable --commands
			--what-breaks --build-order --build --rebuild-for --forecast --build-deps --host-arch --build-profiles
			--pre-depends --conflicts --breaks --replaces --depends --recommends --suggests --loops
			--files --read-payloads --contents
			--root --lists --update --target-release --mirror --format --quiet --verbose --log-level --version --help --help-all'
		;;
	esac
	mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _pkg_order pkg-order
