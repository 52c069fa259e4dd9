package steer

import (
	"fmt"
	"net"
	"strings"
)

// KeyedAt returns the settings that hold when PTT goes through the rigctld at an address.
// Another port than the radio's is another radio, which is the operator's to tune unless it is steered.
func (s RadioSettings) KeyedAt(address string) RadioSettings {
	if s.Uplink == off && daemonAt(s.Address).port != daemonAt(address).port {
		s.Uplink = manual
	}
	return s
}

// checkKeying says why a second radio is not the one that would send. The address is empty unless a rigctld keys.
func (s RadioSettings) checkKeying(pttAddress string) error {
	if !s.SteersUplink() || s.Uplink == split {
		return nil
	}
	receiver := daemonAt(s.Address)
	transmitter := daemonAt(s.Uplink)
	keyed := daemonAt(pttAddress)
	// A host may go by several names, so the port decides where it can.
	keysReceiver := keyed == receiver || keyed.port == receiver.port && keyed.port != transmitter.port
	switch {
	case transmitter == receiver:
		return fmt.Errorf(`the uplink's rigctld, %s, is the receiver's: under [radio] set uplink = "split"`, s.Uplink)
	case keysReceiver:
		return fmt.Errorf("PTT would key the receiver at %s, and not the radio that is on the uplink: "+
			"under [transmit] set ptt_port = %q", pttAddress, s.Uplink)
	}
	return nil
}

// daemon is an address, in a form that can be compared.
type daemon struct{ host, port string }

func daemonAt(address string) daemon {
	host, port, _ := net.SplitHostPort(address) // it has been checked, or is empty
	ip := net.ParseIP(host)
	if host == "" || ip.IsLoopback() || ip.IsUnspecified() {
		host = "localhost"
	}
	return daemon{host: strings.ToLower(host), port: port}
}
