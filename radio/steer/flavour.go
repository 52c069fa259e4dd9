package steer

import (
	"birdwatch/radio/modem/modes"
)

// sideband is the way that a radio turns frequency into pitch.
type sideband int

const (
	noSideband sideband = 0
	// upper makes a signal above the dial audible, and lower one below it.
	upper sideband = 1
	lower sideband = -1
)

// flavour is what a radio's mode means for steering. The zero value is any other mode, such as AM.
type flavour struct {
	receiver modes.Receiver
	sideband sideband
	// data is set when audio goes through the radio's data socket.
	data bool
	// cw is set for the modes in which the dial shows the carrier, and the radio adds a pitch of its own.
	cw bool
}

// flavourOf takes a name of Hamlib's, which has more than one for some modes, or of Gqrx's.
func flavourOf(name string) flavour {
	switch name {
	case "USB":
		return flavour{receiver: modes.ReceiverSSB, sideband: upper}
	case "LSB":
		return flavour{receiver: modes.ReceiverSSB, sideband: lower}
	case "PKTUSB", "USB-D", "USBD1", "USBD2", "USBD3":
		return flavour{receiver: modes.ReceiverSSB, sideband: upper, data: true}
	case "PKTLSB", "LSB-D", "LSBD1", "LSBD2", "LSBD3":
		return flavour{receiver: modes.ReceiverSSB, sideband: lower, data: true}
	case "FM", "FMN":
		return flavour{receiver: modes.ReceiverFM}
	case "PKTFM", "FM-D", "PKTFMN":
		return flavour{receiver: modes.ReceiverFM, data: true}
	case "PKTAM", "AM-D":
		return flavour{data: true}
	case "CW", "CWR", "CW-R", "CWN", "CWL", "CWU":
		return flavour{cw: true}
	}
	return flavour{}
}

// name returns what Hamlib calls an FM or sideband flavour.
func (f flavour) name() string {
	name := "FM"
	switch f.sideband {
	case upper:
		name = "USB"
	case lower:
		name = "LSB"
	}
	if f.data {
		return "PKT" + name
	}
	return name
}

// suits reports whether a radio in this flavour can hear or send a signal.
func (f flavour) suits(s Signal) bool {
	return s.Receiver == "" || f.receiver == s.Receiver || f.cw && s.Morse
}
