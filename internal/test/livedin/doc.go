// Package livedin puts the awkward requests of hosts with pending updates, backports
// and leftover sources to both pkg-order and apt. It has only tests.
package livedin
