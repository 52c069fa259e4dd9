package input

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"math"
	"net"
	"slices"
	"syscall"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
)

// tape keeps the audio since it was last opened.
type tape struct {
	collected
	audio []float32
	// end is the time after the last sample.
	end time.Time
}

func (t *tape) Opened(info Info) {
	t.info = info
	t.audio = nil
}

func (t *tape) Audio(c Chunk) {
	t.audio = append(t.audio, c.Samples...)
	t.end = c.Time.Add(dsp.Duration(len(c.Samples), t.info.RateHz))
}

// toneBytes is a cosine in each of some channels.
func toneBytes(frames, channels int) (data []byte) {
	for i := range frames * channels {
		data = binary.LittleEndian.AppendUint16(data, uint16(int16(16384*math.Cos(float64(i/channels)*0.2))))
	}
	return data
}

func TestStereoOnAPipeKeepsItsOffsetsAndTimes(t *testing.T) {
	const rateHz, toneFrames = 48000, 24000
	start := time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	want := audio.AppendPCM(nil, toneBytes(toneFrames, 1))
	for _, quietS := range []int{0, 1, 20} {
		for channels, format := range map[int]string{1: "raw samples", 2: "raw samples, stereo"} {
			quiet := make([]byte, 2*channels*quietS*rateHz)
			// The reads end in the middle of a pair.
			pipe := io.MultiReader(bytes.NewReader(quiet), &inPieces{data: toneBytes(toneFrames, channels), size: 1002})
			var got tape
			if err := testenv.Must(Parse("-", Options{Stdin: pipe, Start: start})).Run(t.Context(), &got); err != nil {
				t.Fatal(err)
			}
			if got.info.Format != format || (got.info.Note != "") != (channels == 2) {
				t.Errorf("%d channels after %d s: %+v", channels, quietS, got.info)
			}
			if len(got.audio) != quietS*rateHz+toneFrames || !slices.Equal(got.audio[quietS*rateHz:], want) {
				t.Errorf("%d channels after %d s: the tone is not whole and in its place", channels, quietS)
			}
			testenv.Near(t, "the time of the end", got.end.Sub(start).Seconds(), float64(quietS)+0.5, 1e-6)
		}
	}
}

type inPieces struct {
	data []byte
	size int
}

func (p *inPieces) Read(out []byte) (int, error) {
	if len(p.data) == 0 {
		return 0, io.EOF
	}
	n := copy(out, p.data[:min(len(p.data), p.size)])
	p.data = p.data[n:]
	return n, nil
}

func TestLiveSamplesAreNotHeldAndMayChange(t *testing.T) {
	var got tape
	bare := bareAudio{
		sink:    &got,
		info:    Info{Format: "UDP audio", Origin: telemetry.OriginLive, RateHz: 48000},
		unmixer: audio.NewUnmixer(48000),
	}
	bare.unmixer.MayChange = true
	bare.deliver(make([]float32, 7))
	if len(got.audio) != 7 {
		t.Errorf("%d samples of 7 came at once", len(got.audio))
	}
	for _, channels := range []int{2, 1, 2} {
		for datagram := range slices.Chunk(toneBytes(48000, channels), 1024) {
			bare.deliver(audio.AppendPCM(nil, datagram))
		}
		if stereo := got.info.Format == "UDP audio, stereo"; stereo != (channels == 2) {
			t.Errorf("%d channels were opened as %q", channels, got.info.Format)
		}
		testenv.Near(t, "samples since the change", float64(len(got.audio)), 48000, 8000)
	}
}

func listenOnIPv6(t *testing.T, port string) net.PacketConn {
	t.Helper()
	conn, err := net.ListenPacket("udp", "[::1]:"+port)
	if err != nil {
		t.Skip("this computer has no IPv6")
	}
	return conn
}

// wantHeard runs a source until it has heard a datagram sent to an address.
func wantHeard(t *testing.T, source Source, address string) {
	t.Helper()
	var got collected
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- source.Run(ctx, &got) }()
	conn := testenv.Must(net.Dial("udp", address))
	defer func() { _ = conn.Close() }()
	testenv.Eventually(t, "a datagram to "+address, func() bool {
		_, _ = conn.Write(make([]byte, 64))
		got.mu.Lock()
		defer got.mu.Unlock()
		return got.samples > 0
	})
	stop()
	testenv.Refuses(t, <-ended, "canceled")
}

func TestUDPListensOnBothLoopbacks(t *testing.T) {
	port := testenv.FreePort(t)
	taken := listenOnIPv6(t, port)
	testenv.Refuses(t, testenv.Must(Parse("udp:"+port, Options{})).Run(t.Context(), &collected{}), "[::1]", "free port")
	_ = taken.Close()
	for _, spec := range []string{"udp:", "udp:LocalHost:"} {
		for _, host := range []string{"127.0.0.1:", "[::1]:"} {
			wantHeard(t, testenv.Must(Parse(spec+port, Options{})), host+port)
		}
	}
}

func TestUDPWithoutIPv6(t *testing.T) {
	port := testenv.FreePort(t)
	source := udp{address: "127.0.0.1:" + port, alsoAddress: "[::1]:" + port, rateHz: 48000}
	source.bind = func(ctx context.Context, address string) (net.PacketConn, error) {
		if address[0] == '[' {
			return nil, syscall.EAFNOSUPPORT
		}
		return bindUDP(ctx, address)
	}
	wantHeard(t, live{attempt: source.run}, source.address)
}
