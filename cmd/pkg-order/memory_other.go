//go:build !linux

package main

func respectDataLimit() {}
