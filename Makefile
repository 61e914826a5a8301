GO ?= go
PREFIX ?= /usr/local
ARCH ?= $(shell dpkg --print-architecture)
SCENARIOS ?= testdata/scenarios
PLANS ?= 2000
SEED ?= 0
FUZZTIME ?= 3m
RELEASES ?= 0a91beb 66ca9bc 2db65b4
BEFORE ?= HEAD
STATICCHECK = honnef.co/go/tools/cmd/staticcheck@v0.8.2
SCRIPTS = .ci/run scripts/*.sh debian/tests/example completions/pkg-order.bash
ACCEPTANCE = $(GO) test ./internal/test/acceptance -count=1 -timeout=0

.PHONY: build test lint released same portable race fuzz bench install deb clean
.PHONY: scenarios campaign campaign-dpkg campaign-files campaign-script
.PHONY: real-upgrade real-offline real-unattended real-failing real-speed real-wine real-build real-backport
.PHONY: against-apt against-apt-root against-apt-update against-dose against-mmdebstrap

# The binary is static, so that it can be copied to any host, and reproducible.
build:
	CGO_ENABLED=0 $(GO) build -trimpath -ldflags='-s -w -buildid=' -o build/pkg-order ./cmd/pkg-order

test:
	$(GO) test ./...

lint:
	scripts/need.sh shellcheck
	! gofmt -l cmd internal pkg | grep .
	$(GO) vet ./...
	$(GO) run $(STATICCHECK) ./...
	shellcheck --external-sources --source-path=scripts $(SCRIPTS)
	scripts/lint-helpers.sh
	scripts/lint-width.sh

# The API, the flags, the command lines and the JSON keys of each release all still work.
released:
	scripts/need.sh jq
	for release in $(RELEASES); do scripts/released.sh $$release || exit; done

# The command says, byte for byte, what it said at the commit BEFORE.
same: build
	rm -rf build/before
	mkdir build/before
	git archive $(BEFORE) | tar -x -C build/before
	$(MAKE) -C build/before build
	$(GO) test ./internal/test/earlier -count=1 -timeout=0 -v -run=TestSameOutput -lines=5000 -seed=$(SEED) \
		-old=$(abspath build/before/build/pkg-order) -new=$(abspath build/pkg-order)

# The command also builds for the machines on which people plan for a host.
portable:
	for target in darwin/arm64 windows/amd64 linux/arm64; do \
		CGO_ENABLED=0 GOOS=$${target%/*} GOARCH=$${target#*/} $(GO) build ./... || exit; \
	done

race:
	$(GO) test -race -short ./... -timeout=0

fuzz:
	$(GO) test ./pkg/control -run='^$$' -fuzz=FuzzReader -fuzztime=$(FUZZTIME)
	$(GO) test ./pkg/control -run='^$$' -fuzz=FuzzRelation -fuzztime=$(FUZZTIME)
	$(GO) test ./pkg/apt -run='^$$' -fuzz=FuzzFiles -fuzztime=$(FUZZTIME)
	$(GO) test ./internal/read/signed -run='^$$' -fuzz=FuzzSigned -fuzzminimizetime=0 -fuzztime=$(FUZZTIME)
	$(GO) test ./pkg/control -run='^$$' -fuzz=FuzzSources -fuzztime=$(FUZZTIME)

# Every package set in a folder, through the real dpkg.
scenarios:
	$(ACCEPTANCE) -v -run='TestScenarios|TestRequests' -requests=100 -scenarios=$(abspath $(SCENARIOS))

# Random plans through the real dpkg, and many more through the verifier.
# SUITE names a Debian suite whose dpkg to use, in place of this machine's.
campaign:
	$(if $(SUITE),scripts/other-dpkg.sh $(SUITE) build/dpkg-$(SUITE))
	$(if $(SUITE),PATH="$(abspath build/dpkg-$(SUITE)/bin):$$PATH") $(ACCEPTANCE) -run='TestRandom|TestFresh|TestUpgrade' -seed=$(SEED) -plans=$(PLANS) -systems=100000
	$(GO) test ./pkg/resolve -count=1 -run='BestByBruteForce|WithoutAnOrder' -systems=30000
	$(GO) test ./pkg/build -count=1 -run=Exhaustive -sets=4000

# dpkg searches for an order on REFUSALS random systems that the planner refuses. It also
# runs plans that hang on its finer points, for many orders of its lists. SUITE is as above.
campaign-dpkg:
	$(if $(SUITE),scripts/other-dpkg.sh $(SUITE) build/dpkg-$(SUITE))
	$(if $(SUITE),PATH="$(abspath build/dpkg-$(SUITE)/bin):$$PATH") $(ACCEPTANCE) -v -run='TestDpkgFinds|TestDelicate|StepAside' \
		-seed=$(SEED) -refusals=$(or $(REFUSALS),300) -delicate=100 -aside=50 -systems=100000

# Random plans that are killed or fail, and are finished by the same script or by a new
# plan, also after the script of release 1.2. Some others have packages with triggers.
campaign-script:
	scripts/need.sh busybox shellcheck
	$(GO) test ./pkg/report -count=1 -shells
	rm -rf build/1.2 && mkdir -p build/1.2 && git archive 2db65b4 | tar -x -C build/1.2
	cd build/1.2 && $(GO) build ./cmd/pkg-order
	$(ACCEPTANCE) -v -run='TestKilledScript|TestFailedScript|TestNewPlan|TestScriptLeaves' -seed=$(SEED) \
		-kills=500 -failures=500 -triggers=150 -earlier=$(abspath build/1.2/pkg-order)

# Faulty .deb files, and random hosts with files, through the real dpkg.
campaign-files:
	$(ACCEPTANCE) -run='TestADeb|TestRandomFiles' -seed=$(SEED) -mutants=$(PLANS) -file-hosts=$(PLANS)

# Debian 12 to 13 in a chroot. EXTRA names more packages to have on board, and
# KILL_AT the percentages at which to kill the script.
real-upgrade: build
	scripts/need.sh debootstrap
	rm -rf --one-file-system build/upgrade
	scripts/real-upgrade.sh build/pkg-order build/upgrade $(EXTRA)

# The same for a host with no lists and no network, through --update and --format=fetch.
real-offline: build
	scripts/need.sh debootstrap
	rm -rf --one-file-system build/offline
	scripts/real-offline.sh build/pkg-order build/offline

# The same with apt's common hooks on board, beside apt's own upgrade of a copy.
real-unattended: build
	scripts/need.sh debootstrap
	rm -rf --one-file-system build/unattended build/unattended-apt
	BESIDE_APT=yes scripts/real-upgrade.sh build/pkg-order build/unattended etckeeper needrestart apt-listchanges apt-utils $(EXTRA)

# The same with a kernel whose hook fails at first, beside apt with the same hook.
real-failing: build
	scripts/need.sh debootstrap
	rm -rf --one-file-system build/failing build/failing-apt
	BESIDE_APT=yes FAILING_HOOK=yes scripts/real-upgrade.sh build/pkg-order build/failing \
		linux-image-cloud-$(ARCH) $(EXTRA)

# Planning and running beside apt-get install. RUNS says how often.
real-speed: build
	scripts/need.sh debootstrap time
	rm -rf --one-file-system build/speed
	scripts/real-speed.sh build/pkg-order build/speed

# The upgrade with Wine for two architectures.
real-wine: build
	scripts/need.sh debootstrap
	rm -rf --one-file-system build/wine
	scripts/real-wine.sh build/pkg-order build/wine

# Sources of Debian 12 built in a chroot, in the printed order. SOURCES names others.
real-build: build
	scripts/need.sh debootstrap dpkg-dev
	rm -rf --one-file-system build/chroot
	scripts/real-build.sh build/pkg-order build/chroot $(SOURCES)

# Sources of Debian 13 backported to 12 in a chroot. SOURCES names others.
real-backport: build
	scripts/need.sh debootstrap dpkg-dev
	rm -rf --one-file-system build/backport
	scripts/real-backport.sh build/pkg-order build/backport bookworm trixie $(or $(SOURCES),libzstd)

# All of Debian 12's sources, judged beside dose-builddebcheck, also as cross builds, and ordered.
against-dose:
	scripts/need.sh dose-builddebcheck
	scripts/fetch-sources.sh build/archive
	cd build/archive && { dose-builddebcheck --deb-native-arch=amd64 --failures Packages Sources >dose.yaml || [ $$? = 1 ]; }
	cd build/archive && { dose-builddebcheck --deb-native-arch=amd64 --deb-host-arch=armhf --failures Packages armhf-Packages Sources >dose-armhf.yaml || [ $$? = 1 ]; }
	$(ACCEPTANCE) -v -run=TestArchive -archive=$(abspath build/archive)

# New systems beside mmdebstrap's: the same files, and both times. SUITES names the suites;
# the script tells of MIRROR, KEYS, SOURCE_OPTIONS and EXTRA.
against-mmdebstrap: build
	scripts/need.sh mmdebstrap curl debian-archive-keyring
	scripts/against-mmdebstrap.sh build/pkg-order build/bootstrap $(or $(SUITES),bullseye bookworm trixie sid)

# What --install and --autoremove choose, beside what this machine's apt does, also on lived-in
# hosts. SAMPLE limits the requests of each kind, HOSTS names a folder that keeps the lists
# and apt's answers for the next run, and EARLIER a binary whose times to take too.
against-apt: build
	$(ACCEPTANCE) -v -run=TestAgainstApt -apt
	$(if $(HOSTS),,rm -rf --one-file-system build/lived-in)
	$(GO) test ./internal/test/livedin -count=1 -timeout=0 -v -lived-in=$(abspath $(or $(HOSTS),build/lived-in)) \
		-binary=$(abspath build/pkg-order) -earlier=$(abspath $(EARLIER)) -seed=$(SEED) -sample=$(or $(SAMPLE),1000)

# Every candidate and address beside apt's, on Debian 12 under random pins, and its
# verdicts on signatures. APT_ROOT names a system whose apt to use, such as Debian 13.
against-apt-root:
	$(if $(APT_ROOT),scripts/need.sh busybox)
	scripts/apt-root.sh build/root
	CGO_ENABLED=0 $(GO) test -c -o build/acceptance ./internal/test/acceptance
	$(if $(APT_ROOT),scripts/in-root.sh $(APT_ROOT) build) $(abspath build/acceptance) -test.v -test.run=TestRoot -seed=$(SEED) -root=$(abspath build/root)

# The lists that the update script fetches and the planner reads, beside apt's, on random
# repositories; and the script on a bad network with each downloader. APT_ROOT is as above.
against-apt-update:
	scripts/need.sh busybox curl wget
	$(GO) test ./pkg/report -count=1 -run='TestFetch|TestUpdate' -downloaders
	CGO_ENABLED=0 $(GO) test -c -o build/acceptance ./internal/test/acceptance
	$(if $(APT_ROOT),scripts/in-root.sh $(APT_ROOT) build) $(abspath build/acceptance) -test.v -test.timeout=0 \
		-test.run=TestRootUpdates -seed=$(SEED) -repositories=$(or $(REPOSITORIES),500)

bench: build
	scripts/need.sh hyperfine libsolv-tools dose-distcheck dose-builddebcheck time xz-utils lz4 dctrl-tools
	scripts/bench.sh build/pkg-order build/bench $(SCENARIO)
	PKG_ORDER_INDEX=$(abspath build/bench/Packages) $(GO) test ./internal/read/decompress ./pkg/control ./internal/test/acceptance -run='^$$' -bench=. -benchmem

install: build
	install -D -m 755 build/pkg-order "$(DESTDIR)$(PREFIX)/bin/pkg-order"
	install -D -m 644 man/pkg-order.1 "$(DESTDIR)$(PREFIX)/share/man/man1/pkg-order.1"
	install -D -m 644 completions/pkg-order.bash "$(DESTDIR)$(PREFIX)/share/bash-completion/completions/pkg-order"
	install -D -m 644 completions/pkg-order.zsh "$(DESTDIR)$(PREFIX)/share/zsh/$(if $(filter /usr,$(PREFIX)),vendor-completions,site-functions)/_pkg-order"
	install -D -m 644 completions/pkg-order.fish "$(DESTDIR)$(PREFIX)/share/fish/vendor_completions.d/pkg-order.fish"
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/share/doc/pkg-order/examples" testdata/example/*

# The package is built from a copy, since dpkg-buildpackage writes beside its source.
deb:
	scripts/need.sh build-essential debhelper fakeroot lintian
	rm -rf build/deb
	mkdir -p build/deb/source
	cp -R LICENSE Makefile README.md go.mod go.sum cmd completions debian docs internal man pkg testdata build/deb/source
	cd build/deb/source && dpkg-buildpackage --build=binary --no-sign --host-arch=$(ARCH) --build-profiles=pkg.pkg-order.path-go
	lintian --fail-on error,warning build/deb/*.changes
	cp build/deb/*.deb build/

clean:
	rm -rf --one-file-system build
