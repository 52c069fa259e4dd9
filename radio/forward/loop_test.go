package forward

import (
	"net/netip"
	"testing"
)

func TestAnInputThatIsTheServerItselfIsKnown(t *testing.T) {
	own := computer{name: "shack", addresses: []netip.Addr{netip.MustParseAddr("192.0.2.1")}}
	for _, c := range []struct {
		listen       string
		loops, other []string
	}{
		{
			listen: "8001",
			loops:  []string{"kiss:8001", "KISS:localhost:8001", "kiss:127.0.0.1:08001", "kiss:0.0.0.0:8001"},
			other:  []string{"kiss:8002", "udp:8001", "kiss:192.0.2.1:8001", "kiss:127.0.0.2:8001", "kiss:/dev/ttyS0"},
		},
		{
			listen: "0.0.0.0:8001",
			loops:  []string{"kiss:8001", "kiss:[::1]:8001", "kiss:192.0.2.1:8001", "kiss:Shack.local:8001"},
			other:  []string{"kiss:192.0.2.2:8001", "kiss:attic:8001"},
		},
		{listen: "", other: []string{"kiss:8001", "kiss:/dev/ttyS0"}},
	} {
		server := KISSSettings{Listen: c.listen}
		for _, spec := range c.loops {
			if !server.feeds(spec, own) {
				t.Errorf("%s is not known for the server on %q", spec, c.listen)
			}
		}
		for _, spec := range c.other {
			if server.feeds(spec, own) {
				t.Errorf("%s is taken for the server on %q", spec, c.listen)
			}
		}
	}
}
