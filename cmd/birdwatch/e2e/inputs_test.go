//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/crc"
	"birdwatch/decode/p3"
	"birdwatch/radio/audio"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/afsk"
)

func TestATNCAndADemodulatorOnPseudoTerminalsAtOnce(t *testing.T) {
	t.Parallel()
	h := newHome(t, "")
	tnc, _ := plug(t, h.dir+"/tnc")
	demodulator, _ := plug(t, h.dir+"/p3")
	p := h.start("decode", "--json", "kiss:"+h.dir+"/tnc@9600", "p3:"+h.dir+"/p3@1200")
	p.awaitCount("listening", 2)
	testenv.Must(tnc.WriteString("cmd:KISS ON\r\n"))
	send(tnc, "from the \xC0 TNC\x1b[2J")
	block := crc.Append(p3.TelemetryBlock('A', bytes.Repeat([]byte{175}, 256)))
	testenv.Must(demodulator.Write(slices.Concat(block[200:], block)))
	p.await(`N0CALL>TEST:from the <0xc0> TNC<0x1b>`).await(`"sat":"ao-40".*"check":"ok".*"#10B":{"raw":175,"value":25.606`)
	if code := p.end(os.Interrupt); code != 0 || strings.Count(p.text(), `"hex"`) != 2 {
		t.Errorf("it ended with %d", code)
	}
}

func TestADemodulatorThatSendsNoCRC(t *testing.T) {
	t.Parallel()
	h, port := newHome(t, ""), testenv.FreePort(t)
	p := h.start("decode", "--json", "--retry", "p3:127.0.0.1:"+port)
	block := p3.Page("K JOINED LATE")
	testenv.Must(tcpTNC(t, port).Write(slices.Concat(block[77:], block)))
	p.await(`"check":"unchecked".*"text":"K JOINED LATE"`)
}

func TestTNCsAreRemovedAndRestored(t *testing.T) {
	t.Parallel()
	h, port := newHome(t, ""), testenv.FreePort(t)
	p := h.start("serve", "--input", "kiss:"+h.dir+"/tnc@9600", "--input", "kiss:127.0.0.1:"+port)
	for round := 1; round <= 2; round++ {
		p.awaitCount(" lost: ", 2*round)
		serial, unplug := plug(t, h.dir+"/tnc")
		network := tcpTNC(t, port)
		p.awaitCount(" open: ", 2*round)
		send(serial, "serial")
		send(network, "network")
		p.awaitCount("N0CALL>TEST", 2*round)
		unplug()
		_ = network.Close()
	}
	p.awaitCount(" lost: ", 6)
	if code := p.end(syscall.SIGTERM); code != 0 || strings.Count(p.text(), " lost: ") != 6 || strings.Count(h.output("export"), "\n") != 4 {
		t.Errorf("it ended with %d, and the logbook has:\n%s", code, h.output("export"))
	}
}

func TestSoundCardCapture(t *testing.T) {
	t.Parallel()
	env, stopServer := testenv.Pulse(t, "radio")
	player := testenv.Program(t, "paplay", "pulseaudio-utils")
	testenv.Program(t, "arecord", "alsa-utils")
	h := newHome(t, "", env...)
	wav := filepath.Join(h.dir, "burst.wav")
	if err := audio.WriteWAV(wav, testenv.Must(afsk.Modulate([][]byte{beacon("through the card")}, modem.Waveform{RateHz: 48000})), 48000); err != nil {
		t.Fatal(err)
	}
	if listed := h.output("devices"); !strings.Contains(listed, "audio:radio.monitor") {
		t.Errorf("the devices are:\n%s", listed)
	}
	p := h.start("decode", "--retry", "--mode", "afsk1200", "audio:radio.monitor", "audio:radio:monitor") // the second goes through arecord
	p.awaitCount("listening", 2)
	testenv.Background(t, env, player, "-d", "radio", wav)
	p.awaitCount("afsk1200", 2)
	p.await("N0CALL>TEST:through the card")
	stopServer()
	p.await("trying again")
}

func TestAGPSGivesThePlace(t *testing.T) {
	t.Parallel()
	h := newHome(t, "")
	h = newHome(t, fmt.Sprintf("[gps]\nport = '%s/gps@4800'", h.dir), "GPS="+h.dir)
	receiver, _ := plug(t, strings.TrimPrefix(h.env[len(h.env)-1], "GPS=")+"/gps")
	p := h.console(80, 24, "--sat", "qo-100").await("need your place")
	testenv.Eventually(t, "the locator", func() bool {
		testenv.Must(receiver.WriteString("$GPGLL,4916.46,N,12311.12,W,225444,A*31\r\n$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n"))
		return strings.Contains(p.text(), "JN58sc")
	})
}

// endless is one byte for ever.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

func TestAnEndlessFrameOrLineIsRefusedInLittleMemory(t *testing.T) {
	t.Parallel()
	for head, phrase := range map[string]string{"\xC0\x00": "over the limit", "ABCD": "longer than the limit"} {
		p := newHome(t, "").command("decode", "-")
		p.Stdin = io.MultiReader(strings.NewReader(head), io.LimitReader(endless('A'), 200<<20))
		if peak := p.start().peakMB(); !strings.Contains(p.text(), phrase) || peak > 100 {
			t.Errorf("%.0f MB", peak)
		}
	}
}
