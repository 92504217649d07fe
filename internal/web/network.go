//go:build !nonetwork

package web

const hasNetwork = true
