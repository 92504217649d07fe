//go:build !amd64 || purego

package twinsha

const available = false

func compress(_, _ *[8]uint32, _, _ *byte, _ int) { panic("no SHA instructions") }
