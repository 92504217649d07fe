//go:build nonetwork

package web

// hasNetwork is false in the stand-alone page, which may make no request. The linker then leaves out HTTP and TLS.
const hasNetwork = false
