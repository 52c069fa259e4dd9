// Package gps takes the station's place from an NMEA receiver on a serial port.
package gps

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"

	"birdwatch/decode/nmea"
	"birdwatch/decode/tomlfile"
	"birdwatch/radio/serialport"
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
	for lines.Scan() {
		if fix, err := nmea.Parse(lines.Text()); err == nil && !use(fix) {
			return nil
		}
	}
	return fmt.Errorf("the GPS gives no position (%w): check its cable, speed and view of the sky", cmp.Or(ctx.Err(), lines.Err(), io.EOF))
}
