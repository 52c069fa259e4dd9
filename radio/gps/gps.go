// Package gps takes the station's place from an NMEA receiver on a serial port.
package gps

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"birdwatch/decode/nmea"
	"birdwatch/decode/tomlfile"
	"birdwatch/radio/serialport"
	"birdwatch/tracking/place"
)

const usualBaud = 4800

// Settings is the [gps] table.
type Settings struct {
	// Port is such as "/dev/ttyACM0@9600", and empty for no receiver.
	Port string `toml:"port"`
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s Settings) Validate() error {
	if s.Port == "" {
		return nil
	}
	_, err := serialport.Parse(s.Port, usualBaud)
	return tomlfile.Under("port", err)
}

// Listen gives each sentence that passes its checksum to use, until that returns false, the port fails or ctx ends.
func Listen(ctx context.Context, s Settings, use func(nmea.Fix) bool) error {
	address, err := serialport.Parse(s.Port, usualBaud)
	if err != nil {
		return err
	}
	port, err := serialport.Open(address, serialport.Lines{})
	if err != nil {
		return err
	}
	hangUp := func() { _ = port.Close() } // nothing was written
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)()
	lines := bufio.NewScanner(port)
	lines.Split(nmea.Split)
	for lines.Scan() {
		if fix, err := nmea.Parse(lines.Text()); err == nil && !use(fix) {
			return nil
		}
	}
	return fmt.Errorf("the GPS gives no position (%w): check its cable, speed and view of the sky", cmp.Or(ctx.Err(), lines.Err(), io.EOF))
}

// Locate waits for one position, for ten seconds at most.
func Locate(ctx context.Context, s Settings) (place.Place, error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	var at place.Place
	heard := false
	err := Listen(ctx, s, func(fix nmea.Fix) bool {
		heard = true
		at = place.Place{LatDeg: fix.LatDeg, LonDeg: fix.LonDeg, HeightM: fix.HeightM}
		return !fix.HasPosition
	})
	switch {
	case !errors.Is(err, context.DeadlineExceeded):
		return at, err
	case heard:
		return at, ErrNoFix
	}
	return at, ErrSilent
}
