package catalog

import (
	"errors"
	"regexp"
	"slices"

	"birdwatch/decode/ax25"
	"birdwatch/decode/hades"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
)

var callsignForm = regexp.MustCompile(`^[A-Z0-9]+$`)

// guess handles a frame from a TNC or a file, which does not say what carried it.
func (c *Catalog) guess(r *telemetry.Report, expected *Satellite) error {
	var wanted Framing
	if expected != nil {
		wanted = expected.Framing
	}
	data := r.Frame.Bytes
	f, notAX25 := ax25.Parse(data)
	_, _, notHADES := hades.Normalise(data)
	block, _, badBlock := p3.Normalise(data)
	blockSized := block != nil || badBlock != nil || len(data) == p3.HalfBytes
	vouched := r.Frame.Check == telemetry.CheckOK
	badHADES := errors.Is(notHADES, hades.ErrCRC)

	// Other bytes look like two callsigns less than once in a billion, which outweighs a length or a CRC.
	addressed := notAX25 == nil && callsignForm.MatchString(f.From.Call) && callsignForm.MatchString(f.To.Call)
	switch {
	case addressed && !expected.laysOutAX25():
		c.ax25(r, expected)
	case blockSized && (wanted == FramingP3 || notAX25 != nil && p3.Headed(data)):
		return c.phase3(r, expected)
	case wanted == FramingPlain && c.plain(r, expected):
	case notAX25 == nil && (wanted != FramingHADES || notHADES != nil):
		c.ax25(r, expected)
	case notHADES == nil && wanted != FramingAX25, badHADES && !vouched && wanted == "":
		return c.hades(r, expected)
	case wanted == FramingHADES && (!vouched || badHADES):
		return notHADES
	case wanted == FramingP3 && !vouched:
		return errNotBlock
	}
	return nil
}

// laysOutAX25 reports whether a satellite, which may be nil, has a layout that takes in the AX.25 header.
func (s *Satellite) laysOutAX25() bool {
	carriesAX25 := func(mode telemetry.Mode) bool { return FramingOf(mode) == FramingAX25 }
	return s != nil && s.Framing == FramingPlain && slices.ContainsFunc(s.Modes, carriesAX25)
}
