//go:build !linux

package main

import "pkg-order/pkg/order"

func prepareHeap(order.Sources) {}

func respectDataLimit() {}
