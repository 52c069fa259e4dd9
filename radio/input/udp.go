package input

import (
	"context"
	"fmt"
	"net"
	"strings"
	"sync"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
)

// udp is bare samples in datagrams.
type udp struct {
	address string
	// alsoAddress is listened on too if this computer has its host. It may be empty.
	alsoAddress string
	rateHz      int
	bind        func(ctx context.Context, address string) (net.PacketConn, error)
}

// udpAddresses reads [HOST:]PORT. No host, or localhost, means both loopback
// addresses, since a sender may take that name for either.
func udpAddresses(text string) (address, alsoAddress string, err error) {
	address, err = HostPort(text)
	if err != nil {
		return "", "", err
	}
	host, _, _ := net.SplitHostPort(text) // empty for a port alone
	if host != "" && !strings.EqualFold(host, "localhost") {
		return address, "", nil
	}
	_, port, _ := net.SplitHostPort(address) // it has just been joined
	return net.JoinHostPort("127.0.0.1", port), net.JoinHostPort("::1", port), nil
}

func (u udp) run(ctx context.Context, sink Sink) error {
	conns, err := u.listen(ctx)
	if err != nil {
		return fmt.Errorf("cannot listen (%w): choose a free port", err)
	}
	var readers sync.WaitGroup
	defer readers.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	datagrams := make(chan []float32)
	failures := make(chan error, len(conns))
	for _, conn := range conns {
		readers.Go(func() { failures <- readDatagrams(ctx, conn, datagrams) })
	}
	out := bareAudio{
		sink:    sink,
		info:    Info{Format: "UDP audio", Origin: telemetry.OriginLive, RateHz: u.rateHz},
		unmixer: audio.NewUnmixer(u.rateHz),
	}
	out.unmixer.MayChange = true
	for {
		select {
		case samples := <-datagrams:
			out.deliver(samples)
		case err := <-failures:
			if ctx.Err() != nil {
				return ctx.Err()
			}
			return err
		}
	}
}

func (u udp) listen(ctx context.Context) ([]net.PacketConn, error) {
	first, err := u.bind(ctx, u.address)
	if err != nil {
		return nil, err
	}
	if u.alsoAddress == "" || !u.hasHost(ctx, u.alsoAddress) {
		return []net.PacketConn{first}, nil
	}
	second, err := u.bind(ctx, u.alsoAddress)
	if err != nil {
		_ = first.Close()
		return nil, err
	}
	return []net.PacketConn{first, second}, nil
}

// hasHost tells a computer without IPv6 from a port that is taken, by trying any free port.
func (u udp) hasHost(ctx context.Context, address string) bool {
	host, _, _ := net.SplitHostPort(address) // a bad one fails below
	conn, err := u.bind(ctx, net.JoinHostPort(host, "0"))
	if err != nil {
		return false
	}
	_ = conn.Close()
	return true
}

func bindUDP(ctx context.Context, address string) (net.PacketConn, error) {
	conn, err := new(net.ListenConfig).ListenPacket(ctx, "udp", address)
	if buffered, ok := conn.(*net.UDPConn); ok {
		_ = buffered.SetReadBuffer(1 << 21) // the system's own size will do
	}
	return conn, err
}

// readDatagrams hands on the samples of each datagram until ctx ends, and closes conn.
func readDatagrams(ctx context.Context, conn net.PacketConn, out chan<- []float32) error {
	defer closeWith(ctx, func() { _ = conn.Close() })()
	datagram := make([]byte, 1<<16)
	for {
		n, _, err := conn.ReadFrom(datagram)
		if err != nil {
			return err
		}
		select {
		case out <- audio.AppendPCM(make([]float32, 0, n/2), datagram[:n]):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
