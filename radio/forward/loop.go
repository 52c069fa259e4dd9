package forward

import (
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"

	"birdwatch/radio/input"
)

// Feeds reports whether an input SPEC would connect to this very server, so that every frame came round again.
// It asks no name server, so the only names that it knows are localhost and this computer's own.
func (s KISSSettings) Feeds(spec string) bool { return s.feeds(spec, thisComputer()) }

func (s KISSSettings) feeds(spec string, own computer) bool {
	scheme, rest, _ := strings.Cut(spec, ":")
	if !strings.EqualFold(scheme, "kiss") {
		return false
	}
	listenHost, listenPort := splitHostPort(s.Listen)
	inputHost, inputPort := splitHostPort(rest)
	if listenPort == 0 || listenPort != inputPort {
		return false
	}
	if listenHost == inputHost {
		return true
	}
	listening := own.resolve(listenHost)
	for _, target := range own.resolve(inputHost) {
		if target.IsUnspecified() { // to connect to it is to connect to loopback
			target = loopbackLike(target)
		}
		if slices.Contains(listening, target) {
			return true
		}
		isOwn := target.IsLoopback() || slices.Contains(own.addresses, target)
		if isOwn && slices.ContainsFunc(listening, netip.Addr.IsUnspecified) {
			return true
		}
	}
	return false
}

// splitHostPort reads [HOST:]PORT, and gives port 0 for anything else.
func splitHostPort(text string) (host string, port int) {
	address, err := input.HostPort(text)
	if err != nil {
		return "", 0
	}
	host, digits, _ := net.SplitHostPort(address) // it has just been joined
	port, _ = strconv.Atoi(digits)
	return strings.TrimSuffix(strings.ToLower(host), "."), port
}

var loopback4 = netip.AddrFrom4([4]byte{127, 0, 0, 1})

func loopbackLike(address netip.Addr) netip.Addr {
	if address.Is4() {
		return loopback4
	}
	return netip.IPv6Loopback()
}

// computer is what a computer is known by.
type computer struct {
	name      string
	addresses []netip.Addr
}

func thisComputer() computer {
	name, _ := os.Hostname() // what cannot be learnt matches nothing
	own := computer{name: strings.ToLower(name)}
	networks, _ := net.InterfaceAddrs()
	for _, network := range networks {
		prefix, err := netip.ParsePrefix(network.String())
		if err == nil {
			own.addresses = append(own.addresses, prefix.Addr().Unmap())
		}
	}
	return own
}

// resolve returns the addresses that a host may stand for, and none for the name of another computer.
func (c computer) resolve(host string) []netip.Addr {
	address, err := netip.ParseAddr(host)
	switch {
	case err == nil:
		return []netip.Addr{address.Unmap().WithZone("")}
	case host == "localhost", strings.HasSuffix(host, ".localhost"):
		return []netip.Addr{loopback4, netip.IPv6Loopback()}
	case host == c.name, host == c.name+".local":
		return c.addresses
	}
	return nil
}
