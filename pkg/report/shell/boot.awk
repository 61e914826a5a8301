# Says what room is lacking in /boot. It reads lines "has SIZE NAME" for the files that are
# there, "frees NAME" for those that go first, and "ships SIZE NAME" for those that come.

function is_kernel(name) { return name ~ /^vmlinu[xz]-/ }
function initramfs_of(kernel) { return "initrd.img-" substr(kernel, length("vmlinuz-") + 1) }
function megabytes(bytes) { return sprintf("%.1f MB", bytes / 1e6) }

/^has / { size[$3] = $2 }
/^has / && $3 ~ /^(initrd|initramfs)/ && $2 > estimate { estimate = $2; model = $3 }
/^frees / && $2 in size { free += size[$2] }
/^frees / && is_kernel($2) && initramfs_of($2) in size { free += size[initramfs_of($2)] }

# dpkg writes a file beside the one that it replaces, and so does update-initramfs.
/^ships / { shipped += $2 }
/^ships / && $3 in size { replaced += size[$3] }
/^ships / && is_kernel($3) {
	if (initramfs_of($3) in size) rebuilds = 1
	else new_kernels++
	if ($2 > kernel_size) kernel_size = $2
}

END {
	if (estimate) {
		basis = "as large as " model
	} else if (has_generator) {
		estimate = 4 * kernel_size
		basis = "four times the kernel"
	}
	count = estimate ? new_kernels + rebuilds : 0
	needed = shipped - replaced + count * estimate
	if (needed < shipped) needed = shipped
	if (needed <= free) exit
	amount = (count ? "about " : "") megabytes(needed)
	printf "the plan needs %s in /boot, but only %s are free\n", amount, megabytes(free)
	if (count) printf "that counts %d x %s for the initramfs, an estimate: %s\n", count, megabytes(estimate), basis
}
