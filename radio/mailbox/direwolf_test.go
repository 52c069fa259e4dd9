//go:build linux && realtime

package mailbox

import (
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/radio/audio"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/fsk"
	"birdwatch/radio/view"
)

// direWolf is the real program on a channel of 9600 baud audio, with an application of ours on its AGWPE port.
type direWolf struct {
	agw, audioIn net.Conn
	audioOut     *os.File
}

func startDireWolf(t *testing.T) direWolf {
	t.Helper()
	program, dir := testenv.Program(t, "direwolf", "direwolf"), t.TempDir()
	agwPort, udpPort, pipe := testenv.FreePort(t), testenv.FreePort(t), filepath.Join(dir, "out")
	for name, content := range map[string]string{
		"alsa.conf":     fmt.Sprintf("pcm.pipe { type file slave.pcm { type null } file %q format raw }\n", pipe),
		"direwolf.conf": fmt.Sprintf("ADEVICE udp:%s pipe\nARATE 48000\nMYCALL N0CALL-2\nMODEM 9600\nFULLDUP ON\nTXDELAY 5\nFRACK 1\nRETRY 15\nPACLEN 128\nAGWPORT %s\nKISSPORT 0\n", udpPort, agwPort),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	d := direWolf{audioOut: testenv.Must(os.OpenFile(pipe, os.O_RDWR, 0))}
	testenv.Background(t, []string{"ALSA_CONFIG_PATH=" + filepath.Join(dir, "alsa.conf"), "HOME=" + dir}, program, "-t", "0", "-c", filepath.Join(dir, "direwolf.conf"))
	d.agw, d.audioIn = testenv.Dial(t, agwPort), testenv.Must(net.Dial("udp", "127.0.0.1:"+udpPort))
	d.tell('X', nil)
	d.listen() // its word that the callsign is registered
	return d
}

func (d direWolf) tell(kind byte, data []byte) {
	header := make([]byte, 36)
	header[4], header[6] = kind, ax25.NoLayer3
	copy(header[8:], "N0CALL-2")
	copy(header[18:], "N0CALL-1")
	binary.LittleEndian.PutUint32(header[28:], uint32(len(data)))
	testenv.Must(d.agw.Write(append(header, data...)))
}

func (d direWolf) listen() (kind byte, data []byte) {
	header := make([]byte, 36)
	if _, err := io.ReadFull(d.agw, header); err != nil {
		return 0, nil
	}
	data = make([]byte, binary.LittleEndian.Uint32(header[28:]))
	_, _ = io.ReadFull(d.agw, data)
	return header[4], data
}

// exchange sends frames and then 20 ms of silence, and returns the audio that Dire Wolf has sent meanwhile.
func (d direWolf) exchange(frames [][]byte) []float32 {
	samples := make([]float32, 960)
	if len(frames) > 0 {
		samples = append(testenv.Must(fsk.Baud9600.Modulate(frames, modem.Waveform{RateHz: 48000})), samples...)
	}
	for part := range slices.Chunk(samples, 960) {
		var datagram []byte
		for _, v := range part {
			datagram = binary.LittleEndian.AppendUint16(datagram, uint16(int16(v*12000)))
		}
		_, _ = d.audioIn.Write(datagram)
	}
	_ = d.audioOut.SetReadDeadline(time.Now().Add(20 * time.Millisecond))
	data, _ := io.ReadAll(d.audioOut) // until the deadline
	if len(data) == 0 {
		return make([]float32, 4800) // which moves the demodulator on
	}
	return audio.AppendPCM(nil, data)
}

// converse sends the lines once connected, two to a frame, and passes on what arrives.
func (d direWolf) converse(lines []string, arrived chan<- []byte) {
	for kind, data := d.listen(); kind != 0; kind, data = d.listen() {
		if kind == 'D' {
			arrived <- data
		}
		for i := 0; kind == 'C' && i < len(lines); i += 2 {
			d.tell('D', []byte(lines[i]+"\r"+lines[i+1]+"\r"))
		}
	}
}

func TestFiveKilobytesEachWayWithDireWolfWhileAFifthOfTheFramesAreLost(t *testing.T) {
	d, rng := startDireWolf(t), rand.New(rand.NewPCG(1, 2))
	var ours, theirs []string
	for i := range 80 {
		ours, theirs = append(ours, fmt.Sprintf("%063d", rng.Uint64()+uint64(i))), append(theirs, fmt.Sprintf("%063x", rng.Uint64()))
	}
	arrived := make(chan []byte, 1000)
	go d.converse(theirs, arrived)
	var s Session
	if err := s.Connect(Settings{Window: 4, PacketBytes: 128, Retries: 30, TimeoutS: 1}.Link(ax25.Address{Call: "N0CALL", SSID: 1}, 9600), ax25.Address{Call: "N0CALL", SSID: 2}, time.Now()); err != nil {
		t.Fatal(err)
	}
	ear, sent, lost := testenv.Must(fsk.Baud9600.New(modem.Options{RateHz: 48000})), false, 0
	lose := func([]byte) bool {
		if rng.IntN(5) > 0 {
			return false
		}
		lost++
		return true
	}
	var there []byte
	var here []string
	for deadline := time.Now().Add(5 * time.Minute); s.Active() && time.Now().Before(deadline) && (len(there) < 5120 || len(here) < len(theirs)); {
		for _, f := range ear.Process(d.exchange(slices.DeleteFunc(s.Step(time.Now()), lose))) {
			if !lose(f.Bytes) {
				s.Hear(f.Bytes, time.Now())
			}
		}
		for sent = sent || s.Send(ours...) == nil; len(arrived) > 0; {
			there = append(there, <-arrived...)
		}
		here = here[:0]
		for _, line := range s.lines {
			if line.From == view.SpeakerPeer {
				here = append(here, line.Text)
			}
		}
	}
	if t.Logf("%d frames were lost", lost); string(there) != strings.Join(ours, "\r")+"\r" || !slices.Equal(here, theirs) || lost < 15 {
		t.Errorf("%d bytes got there and %d lines here; the last was %q", len(there), len(here), s.lines[len(s.lines)-1].Text)
	}
}
