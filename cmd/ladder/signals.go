package main

import (
	"birdwatch/decode/ax25"
	"birdwatch/decode/telemetry"
)

// signal is one row of the ladder.
type signal struct {
	name string
	mode telemetry.Mode
	// head begins each frame, which random bytes fill to its size.
	head []byte
	size int
	// bitsPerS is the payload's, and sureDB an Eb/N0 at which most frames must arrive.
	bitsPerS, sureDB float64
}

// fecRate is the payload's share of an FEC frame.
const fecRate = 2048 / 5200.0

var ui = ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, nil)

var signals = []signal{
	{name: "p3, uncoded", mode: telemetry.ModeP3, size: 512, bitsPerS: 400, sureDB: 8.2},
	{name: "p3, FEC", mode: telemetry.ModeP3, size: 256, bitsPerS: 400 * fecRate, sureDB: 4.2},
	{name: "funcube", mode: telemetry.ModeFUNcube, size: 256, bitsPerS: 1200 * fecRate, sureDB: 4.2},
	{name: "hades50, power packet", mode: telemetry.ModeHADES50, head: []byte{0x17}, size: 24, bitsPerS: 50, sureDB: 10.5},
	{name: "hades200", mode: telemetry.ModeHADES200, head: []byte{0x1C}, size: 29, bitsPerS: 200, sureDB: 10.7},
	{name: "hades800", mode: telemetry.ModeHADES800, head: []byte{0x13}, size: 29, bitsPerS: 800, sureDB: 10.9},
	{name: "bpsk1200, 80 bytes", mode: telemetry.ModeBPSK1200, head: ui, size: 80, bitsPerS: 1200, sureDB: 7},
	{name: "bpsk9600", mode: telemetry.ModeBPSK9600, head: ui, size: 80, bitsPerS: 9600, sureDB: 7},
	{name: "afsk1200", mode: telemetry.ModeAFSK1200, head: ui, size: 80, bitsPerS: 1200, sureDB: 8.2},
	{name: "fsk4800", mode: telemetry.ModeFSK4800, head: ui, size: 80, bitsPerS: 4800, sureDB: 7},
	{name: "fsk9600", mode: telemetry.ModeFSK9600, head: ui, size: 80, bitsPerS: 9600, sureDB: 7},
	{name: "fsk19200", mode: telemetry.ModeFSK19200, head: ui, size: 80, bitsPerS: 19200, sureDB: 7},
	{name: "cc1100, coded", mode: telemetry.ModeCC1100, head: ui, size: 80, bitsPerS: 4800, sureDB: 7.5},
	{name: "manchester1200", mode: telemetry.ModeManchester, head: ui, size: 80, bitsPerS: 1200, sureDB: 8},
}
