//go:build !amd64 && !arm64

package dsp

func dot(x, taps []float32) float32 { return dotPlain(x, taps) }

func dot2(x, a, b []float32) (xa, xb float32) { return dot2Plain(x, a, b) }
