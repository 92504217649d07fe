package main

import (
	"strings"
	"testing"
	"time"
)

func TestARowSaysWhenItIsOverItsBound(t *testing.T) {
	first := measurement{Wall: time.Second}
	for cost, want := range map[measurement]string{
		{Wall: 1100 * time.Millisecond, Peak: 50 << 20}: "within",
		{Wall: 1300 * time.Millisecond, Peak: 20 << 20}: "OVER",
		{Wall: 1100 * time.Millisecond, Peak: 51 << 20}: "OVER",
	} {
		if got := largeBound.judge(cost, first); !strings.HasPrefix(got, want) {
			t.Errorf("%+v is %s", cost, got)
		}
	}
}
