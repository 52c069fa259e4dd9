package talk

import (
	"cmp"
	"slices"
	"strings"

	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/station/internal/follow"
)

// jas1 is the mailbox that is offered where the target has none.
const jas1 = "8J1JAS"

// call is who is to be called, and by way of what.
type call struct {
	peer ax25.Address
	// aboard is the satellite that the peer is on, or nil if the catalogue knows none.
	aboard *catalog.Satellite
	// to is that satellite, or else the target, which may be nil.
	to *catalog.Satellite
}

func usualPeer(target *catalog.Satellite) string {
	if target != nil && target.Mailbox != "" {
		return target.Mailbox
	}
	return jas1
}

// lookUp reads a callsign, which is empty for the usual one.
func (m *Mailbox) lookUp(text string) (call, error) {
	target := m.options.Sky.Target().Sat
	peer, err := ax25.ParseAddress(cmp.Or(text, usualPeer(target)))
	if err != nil {
		return call{}, err
	}
	candidates := m.options.Catalog.All()
	if target != nil { // of two that share a callsign, it is the likelier
		candidates = slices.Insert(slices.Clone(candidates), 0, target)
	}
	for _, sat := range candidates {
		if answersTo(sat, peer) {
			return call{peer: peer, aboard: sat, to: sat}, nil
		}
	}
	return call{peer: peer, to: target}, nil
}

// answersTo passes over the SSID, since a satellite has several.
func answersTo(sat *catalog.Satellite, peer ax25.Address) bool {
	same := func(call string) bool { return strings.EqualFold(BaseCall(call), peer.Call) }
	return same(sat.Mailbox) || slices.ContainsFunc(sat.Callsigns, same)
}

func (m *Mailbox) warnings(c call) []string {
	warnings := m.options.Uplink.Warnings(c.to)
	if left := m.options.Sky.Target().Expected(); left != nil && !follow.Same(left, c.to) {
		warnings = append(warnings, "the station leaves "+left.Name+" until the link ends")
	}
	return warnings
}

// modeFor returns the first of the modes that suggest themselves which can carry a link.
func (m *Mailbox) modeFor(c call) telemetry.Mode {
	choices := []telemetry.Mode{m.options.Settings.Mode, m.options.Mode}
	if sat := cmp.Or(c.aboard, m.options.Sky.Target().Expected()); sat != nil {
		choices = append(choices, sat.UplinkMode)
	}
	choices = append(choices, m.heardMode)
	for _, mode := range choices {
		if catalog.FramingOf(mode) == catalog.FramingAX25 {
			return mode
		}
	}
	return telemetry.ModeAFSK1200
}

// localAddress returns a configured callsign as AX.25 can carry it.
func localAddress(configured string) (ax25.Address, error) {
	call := BaseCall(configured)
	if _, ssid, has := strings.Cut(configured, "-"); has {
		call += "-" + ssid
	}
	return ax25.ParseAddress(call)
}
