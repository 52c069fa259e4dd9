package dsp

import "golang.org/x/sys/cpu"

// hasVectors is read by the kernels, which jump to their plain twins without it.
var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA //nolint:unused // the linter does not read assembly

//go:noescape
func dot(x, taps []float32) float32

//go:noescape
func dot2(x, a, b []float32) (xa, xb float32)
