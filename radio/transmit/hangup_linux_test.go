package transmit

import (
	"errors"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"birdwatch/assets/testenv"
	"birdwatch/radio/serialport"
)

func TestASerialPortIsLeftUnkeyedByTheSystemWhenTheProcessDies(t *testing.T) {
	far, near, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = errors.Join(far.Close(), near.Close()) }()
	// Each case finds the port as the one before has left it.
	for _, inverted := range []bool{false, true, false} {
		port := testenv.Must(openSerial(near.Name(), serialport.Lines{RTS: inverted}))
		modes := testenv.Must(unix.IoctlGetTermios(int(near.Fd()), unix.TCGETS))
		lowers := modes.Cflag&unix.HUPCL != 0
		if lowers == inverted {
			t.Errorf("inverted: %v, and closing lowers the lines: %v", inverted, lowers)
		}
		if err := port.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
