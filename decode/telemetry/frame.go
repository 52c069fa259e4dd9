// Package telemetry is the value model that every part of birdwatch shares.
//
// A [Frame] is what a modem, a TNC or an archive delivers. A satellite's layout
// turns it into a [Report] of named values, and panels, plots, the logbook and
// the exports know nothing else.
package telemetry

import "time"

// Mode names a way of putting frames on the air.
type Mode string

// The modes, as the command line and satellite files spell them.
const (
	ModeP3         Mode = "p3"
	ModeFUNcube    Mode = "funcube"
	ModeHADES50    Mode = "hades50"
	ModeHADES200   Mode = "hades200"
	ModeHADES800   Mode = "hades800"
	ModeBPSK1200   Mode = "bpsk1200"
	ModeBPSK9600   Mode = "bpsk9600"
	ModeAFSK1200   Mode = "afsk1200"
	ModeFSK4800    Mode = "fsk4800"
	ModeFSK9600    Mode = "fsk9600"
	ModeFSK19200   Mode = "fsk19200"
	ModeCC1100     Mode = "cc1100"
	ModeManchester Mode = "manchester1200" // the FM uplink of JAS-1
	ModeCW         Mode = "cw"
	ModeRobot36    Mode = "robot36"
	// ModeAuto asks for every checksummed downlink mode at once. No frame carries it.
	ModeAuto Mode = "auto"
)

// Modes lists every mode that a frame can carry.
func Modes() []Mode {
	return []Mode{
		ModeP3, ModeFUNcube, ModeHADES50, ModeHADES200, ModeHADES800,
		ModeBPSK1200, ModeBPSK9600, ModeAFSK1200, ModeFSK4800, ModeFSK9600, ModeFSK19200,
		ModeCC1100, ModeManchester, ModeCW, ModeRobot36,
	}
}

// Check says how far a frame's bytes can be trusted. A frame that fails its
// check is counted and goes no further, so there is no value for that.
type Check string

// The outcomes of a frame's check.
const (
	// CheckOK: the checksum held, here or in the TNC or archive that vouches for it.
	CheckOK Check = "ok"
	// CheckRepaired: the checksum held only after doubtful symbols were changed.
	CheckRepaired Check = "repaired"
	// CheckNone: the frame came with nothing to check it against.
	CheckNone Check = "unchecked"
)

// Origin says whether a frame came off the air just now.
type Origin string

// The origins of a frame.
const (
	OriginLive      Origin = "live"
	OriginReplay    Origin = "replay"
	OriginSimulated Origin = "simulated"
)

// Frame is one transmission.
type Frame struct {
	// Bytes is AX.25 without its FCS, a P3 block of 512 bytes, an FEC payload
	// of 256, a HADES packet descrambled and without its CRC, Morse as text, or
	// an SSTV picture as PNG. A frame read from a file or a TNC may be in
	// another known form until the catalogue has decoded it.
	Bytes []byte
	// Mode is empty when the source does not say, as with hex lines and KISS.
	Mode   Mode
	Check  Check
	Origin Origin
	// Time is when the frame began, and zero unless that is truly known.
	Time time.Time
	// Signal is nil unless one of our demodulators heard the frame.
	Signal *Signal
}

// Signal is where a demodulator found a frame, and how well it heard it.
type Signal struct {
	// Offset runs from the first sample of the stream to the start of the frame.
	Offset   time.Duration
	Duration time.Duration
	// CarrierHz is the audio carrier, or the middle of two tones; 0 at baseband.
	CarrierHz float64
	// EbN0DB is per payload bit, and holds only when HasEbN0 is set.
	EbN0DB  float64
	HasEbN0 bool
}
