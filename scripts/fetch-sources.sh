#!/bin/sh
# Usage: fetch-sources.sh DIRECTORY
#
# Puts the indexes Sources, Packages (amd64) and armhf-Packages of Debian 12 main in
# DIRECTORY, from MIRROR or the mirror that apt uses. It leaves this machine's lists as they are.
set -eu

mirror=${MIRROR:-$("$(dirname "$0")/mirror.sh")}
mkdir -p "$1/lists/partial"
cd "$1"
printf '%s [arch=amd64,armhf] %s bookworm main\n' deb "$mirror" deb-src "$mirror" >sources.list
apt-get -qq update -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=/dev/null \
	-o "Dir::State::Lists=$PWD/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache= \
	-o Acquire::Languages=none -o Acquire::IndexTargets::deb::DEP-11::DefaultEnabled=false
/usr/lib/apt/apt-helper cat-file lists/*_Sources* >Sources
/usr/lib/apt/apt-helper cat-file lists/*-amd64_Packages* >Packages
/usr/lib/apt/apt-helper cat-file lists/*-armhf_Packages* >armhf-Packages
