package framelog

import (
	"bytes"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
)

func TestWhatOdPrints(t *testing.T) {
	od := testenv.Program(t, "od", "coreutils")
	random := rand.New(rand.NewPCG(1, 2))
	for _, options := range []string{"", "-v -x", "-t x1", "-A x -t x1z", "-v -A d -t x1"} {
		for range 12 {
			data := awkwardBytes(random, 7+random.IntN(90))
			cmd := exec.Command(od, strings.Fields(options)...)
			cmd.Stdin = bytes.NewReader(data)
			printed := string(testenv.Must(cmd.Output()))
			got := read(printed + printed)
			if len(got.frames) != 2 || !bytes.Equal(got.frames[1].Bytes, data) {
				t.Errorf("od %s printed\n%swhich gave %v, skipping %q", options, printed, got.frames, got.skips)
			}
		}
	}
}

func TestWhatDireWolfPrints(t *testing.T) {
	packets := []string{
		"N0CALL>APRS,RS0ISS*,WIDE2-1:;CLUB     *010203z5215.00N/00630.00E-<0x0d>",
		"N0CALL-2>521UP0,A,B*,C:`|:<0x1c>l!!-/",
		"N0CALL-3>CQ:<0x00><0xff><0x80>bytes<0x0a>and a second line",
		"N0CALL-3>APRS:}N0CALL-5>APRS,TCPIP,N0CALL-3*::N0CALL   :hi{1",
	}
	wav := filepath.Join(t.TempDir(), "packets.wav")
	generate := exec.Command(testenv.Program(t, "gen_packets", "direwolf"), "-o", wav, "-")
	generate.Stdin = strings.NewReader(strings.Join(packets, "\n") + "\n")
	testenv.Must(generate.Output())
	for _, options := range [][]string{{wav}, {"-h", wav}, {"-P", "E+", wav}} {
		got := read(string(testenv.Must(exec.Command(testenv.Program(t, "atest", "direwolf"), options...).Output())))
		if len(got.frames) != len(packets) {
			t.Fatalf("%v: %s", options, got.shown(asMonitor))
		}
		for i, packet := range packets {
			header, info, _ := strings.Cut(packet, ":")
			f := testenv.Must(ax25.Parse(got.frames[i].Bytes))
			if f.Header() != header || !bytes.Equal(bytes.TrimSuffix(f.Info, []byte("\n")), unescape(info)) {
				t.Errorf("%v: %q became %q", options, packet, f.Monitor())
			}
		}
	}
}
