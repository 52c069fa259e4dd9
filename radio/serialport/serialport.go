// Package serialport opens serial ports without keying whatever is wired to them.
package serialport

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"go.bug.st/serial"
)

// Address is a port and its speed.
type Address struct {
	Path string
	Baud int
}

var windowsPort = regexp.MustCompile(`(?i)^(\\\\\.\\)?COM\d+(@|$)`)

// Names reports whether text names a serial port rather than a host.
func Names(text string) bool {
	return strings.HasPrefix(text, "/") || strings.HasPrefix(text, ".") || strings.Contains(text, "@") || windowsPort.MatchString(text)
}

// Parse reads PORT[@BAUD].
func Parse(text string, usualBaud int) (Address, error) {
	path, speed, given := strings.Cut(text, "@")
	baud, err := strconv.Atoi(speed)
	if !given {
		baud, err = usualBaud, nil
	}
	if err != nil || baud < 50 || baud > 4_000_000 || path == "" {
		return Address{}, fmt.Errorf("%q is not a serial port and speed: write it as /dev/ttyUSB0@9600 or COM3@9600", text)
	}
	return Address{path, baud}, nil
}

// Lines are the levels at which RTS and DTR rest.
type Lines struct{ RTS, DTR bool }

// Open opens a port as 8N1. The system raises both lines for an instant as it
// does so, which no program can prevent.
func Open(a Address, rest Lines) (serial.Port, error) {
	mode := &serial.Mode{BaudRate: a.Baud, InitialStatusBits: &serial.ModemOutputBits{RTS: rest.RTS, DTR: rest.DTR}}
	if hasNoLines(a.Path) {
		mode.InitialStatusBits = nil
	}
	port, err := serial.Open(a.Path, mode)
	if err == nil {
		return port, nil
	}
	remedy := "check the cable, and see 'birdwatch devices'"
	if portErr, ok := errors.AsType[*serial.PortError](err); errors.Is(err, fs.ErrPermission) || ok && portErr.Code() == serial.PermissionDenied {
		remedy = "join the group that owns it, usually dialout"
	} else if ok && portErr.Code() == serial.PortBusy {
		remedy = "close the program that is using it"
	}
	return nil, fmt.Errorf("cannot open %s (%w): %s", a.Path, err, remedy)
}

// hasNoLines is true of pseudo-terminals and Bluetooth ports, which may refuse to set them.
func hasNoLines(path string) bool {
	target, _ := filepath.EvalSymlinks(path) // empty for a missing port, which Open reports
	return strings.HasPrefix(target, "/dev/pts/") || strings.HasPrefix(target, "/dev/ttys") || strings.HasPrefix(target, "/dev/rfcomm")
}

// List returns the ports, by the names that survive replugging where there are such. It opens none.
func List() ([]string, error) {
	stable, _ := filepath.Glob("/dev/serial/by-id/*") // the patterns are sound
	ports := stable
	if _, err := filepath.EvalSymlinks("/sys/class/tty"); err != nil {
		return serial.GetPortsList()
	}
	// On Linux the library probes ports by opening them, which would pulse PTT.
	for _, pattern := range []string{"ttyUSB*", "ttyACM*", "ttyAMA*", "serial[0-9]", "rfcomm*", "ttyS[0-3]"} {
		found, _ := filepath.Glob("/dev/" + pattern)
		ports = append(ports, found...)
	}
	return ports, nil
}
