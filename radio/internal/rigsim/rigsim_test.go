package rigsim

import (
	"bufio"
	"fmt"
	"math"
	"math/cmplx"
	"net"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
)

const rateHz = 16_000

// amplitude returns that of one frequency in a signal.
func amplitude(signal []complex128, hz float64) float64 {
	var sum complex128
	for i, z := range signal {
		sum += z * cmplx.Rect(1, -2*math.Pi*hz*float64(i)/rateHz)
	}
	return cmplx.Abs(sum) / float64(len(signal))
}

func TestItHearsOnlyWhatItIsTunedTo(t *testing.T) {
	carrier := make([]complex128, rateHz/4)
	for i := range carrier {
		carrier[i] = 1
	}
	for _, c := range []struct {
		mode             string
		aboveHz, pitchHz float64
		heard            bool
	}{
		{mode: "USB", aboveHz: 1500, pitchHz: 1500, heard: true},
		{mode: "PKTLSB", aboveHz: -800, pitchHz: 800, heard: true},
		{mode: "CW", pitchHz: cwPitchHz, heard: true},
		{mode: "USB", aboveHz: -1500, pitchHz: 1500},
		{mode: "USB", aboveHz: 3500, pitchHz: 3500},
		{mode: "USB", aboveHz: 1500 + rateHz, pitchHz: 1500},
		{mode: "FM", aboveHz: 1500, pitchHz: 1500},
	} {
		tuning := New(c.mode, Quirks{}).State().Main
		var audio []complex128
		for _, level := range NewReceiver(rateHz, 80, 1).Hear(tuning, carrier, float64(tuning.DialHz)+c.aboveHz) {
			audio = append(audio, complex(float64(level), 0))
		}
		if level := amplitude(audio, c.pitchHz); level > 0.05 != c.heard || !c.heard && level > 0.002 {
			t.Errorf("%+v: the tone's level is %.4f", c, level)
		}
	}
}

func TestATransmitterPutsAToneOnItsSideband(t *testing.T) {
	tone := make([]float32, rateHz/4)
	for i := range tone {
		tone[i] = float32(math.Cos(2 * math.Pi * 1000 * float64(i) / rateHz))
	}
	for mode, aboveHz := range map[string]float64{"USB": 1000, "LSB": -1000} {
		tuning := New(mode, Quirks{}).State().Main
		sent := Transmit(tuning, tone, rateHz, float64(tuning.DialHz))
		testenv.Near(t, mode, amplitude(sent, aboveHz), 1, 0.05)
		testenv.Near(t, "the other side of "+mode, amplitude(sent, -aboveHz), 0, 0.01)
	}
}

func TestItAnswersAsHamlibsDummyDoes(t *testing.T) {
	script := []string{"F 435000010", "f", "M LSB 2700", "m", "S 1 VFOB", "I 145900000", "i", "X USB 2400", "x", "T 0"}
	converse := func(conn net.Conn, vfo string) (answers []string) {
		defer func() { _ = conn.Close() }()
		lines := bufio.NewScanner(conn)
		for _, command := range script {
			verb, args, _ := strings.Cut(command, " ")
			fmt.Fprintln(conn, strings.Join(strings.Fields(verb+" "+vfo+" "+args), " "))
			for range 1 + strings.Count("mx", verb) {
				lines.Scan()
				answers = append(answers, lines.Text())
			}
		}
		return answers
	}
	for vfo, flags := range map[string][]string{"": {"-P", "RIG"}, "currVFO": {"-P", "RIG", "--vfo"}} {
		address, _ := testenv.Hamlib(t, "rigctld", testenv.FreePort(t), flags...)
		want := converse(testenv.Must(net.Dial("tcp", address)), vfo)
		shack := Shack{"rig:1": New("FM", Quirks{NamesVFO: vfo != ""})}
		got := converse(testenv.Must(shack.Dial(t.Context(), "rig:1")), vfo)
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("with %v:\ngot  %q\nwant %q", flags, got, want)
		}
	}
}
