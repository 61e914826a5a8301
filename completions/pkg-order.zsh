#compdef pkg-order

_arguments -s -S \
	'*--status=[status files or status.d directories]:file:_files' \
	'*--installed=[indexes whose packages all count as installed]:file:_files' \
	'--arch=[the native architecture]:value:(amd64 arm64 armel armhf i386 ppc64el riscv64 s390x)' \
	'--virtual-packages=[names to call virtual]:file:_files' \
	'--dpkg-versions[ask dpkg to compare versions]' \
	{-c,--check-only}'[print the findings and no order]' \
	'--order-only[run no pass]' \
	'*--order-by=[fields that order an installment]:value:(pre-depends depends recommends suggests)' \
	'*--install=[choose these with what they need]:package:_sequence _deb_packages - avail' \
	'--upgrade[choose the upgrades]' \
	'--bootstrap[plan a new system in an empty directory]' \
	'--fix-broken[mend unmet relations]' \
	'--with-recommends[choose what is recommended too]' \
	'*--exclude=[do without these new packages]:package:_sequence _deb_packages - avail' \
	'*--remove=[remove these installed packages]:package:_sequence _deb_packages - installed' \
	'*--keep=[never remove these installed packages]:package:_sequence _deb_packages - installed' \
	'--allow-removals[also remove what is in the way]' \
	'--autoremove[remove what is no longer needed]' \
	'--purge[delete the configuration of what goes for good]' \
	'--root=[the system under this directory]:directory:_files -/' \
	'--lists=[take the lists from this directory]:directory:_files -/' \
	'--update[print a script that fetches the lists]' \
	{-t+,--target-release=}'[the release to prefer]:release:' \
	'--mirror=[the repository of an index]:address:_urls' \
	'--extended-states=[what apt installed automatically]:file:_files' \
	'--reinstall[take a version that is installed already]' \
	'--allow-downgrade[take an older version]' \
	'--ignore-hold[take an upgrade of a held package]' \
	'--installable[judge each new package on its own]' \
	'--build-order[sort source packages into waves]' \
	'--what-breaks[judge the new packages as an upload]' \
	'*--build=[only these sources, and those that they must have]:source:' \
	'*--rebuild-for=[only the sources that build with these binaries]:package:_sequence _deb_packages - avail' \
	'*--forecast=[the binaries of the suite that the sources come from]:file:_files' \
	'*--build-deps=[choose what a checkout or a .dsc needs to build]:file:_files' \
	'--host-arch=[the architecture of a cross build]:value:(amd64 arm64 armel armhf i386 ppc64el riscv64 s390x)' \
	'*--build-profiles=[build with these profiles]:value:(nocheck nodoc nobiarch nojava nopython stage1 stage2)' \
	'--commands=[run the command language]:file:_files' \
	'--pre-depends=[policy of the pre-depends pass]:value:(stop mark warn summary ignore)' \
	'--conflicts=[policy of the conflicts pass]:value:(stop mark warn summary ignore)' \
	'--breaks=[policy of the breaks pass]:value:(stop mark warn summary ignore)' \
	'--replaces=[policy of the replaces pass]:value:(stop mark warn summary ignore)' \
	'--depends=[policy of the depends pass]:value:(stop mark warn summary ignore)' \
	'--recommends=[policy of the recommends pass]:value:(stop mark warn summary ignore)' \
	'--suggests=[policy of the suggests pass]:value:(stop mark warn summary ignore)' \
	'--loops=[policy of the loops pass]:value:(stop mark warn summary ignore)' \
	'--files=[policy of the files pass]:value:(stop mark warn summary ignore)' \
	'--read-payloads[read each .deb file whole]' \
	'*--contents=[Contents files for an index]:file:_files' \
	{-f+,--format=}'[output format]:value:(text json sh dot uris fetch)' \
	{-q,--quiet}'[report only errors and what is left out]' \
	'*'{-v,--verbose}'[list everything, with reasons]' \
	'--log-level=[least grave log messages to show]:value:(error warning info debug)' \
	'--version[print the version]' \
	{-h,--help}'[print the common jobs]' \
	'--help-all[list all options]' \
	'*:file:_files'
