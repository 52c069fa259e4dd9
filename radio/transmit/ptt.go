package transmit

import (
	"context"
	"sync"

	"go.bug.st/serial"

	"birdwatch/radio/internal/rigctl"
	"birdwatch/radio/serialport"
)

// ptt keys a transmitter. It is safe for concurrent use, and opens its device again after a failure.
type ptt interface {
	// set gives up keying, if it still can, when ctx ends. It never gives up unkeying.
	set(ctx context.Context, keyed bool) error
	close()
}

func newPTT(s Settings, link rigctl.Options) ptt {
	switch {
	case s.Via != ViaAudio || s.PTT == PTTVOX:
		return vox{}
	case s.PTT == PTTRigctld:
		return newRigPTT(s, link)
	}
	return &serialPTT{Settings: s, open: func(path string, rest serialport.Lines) (lines, error) {
		return serialport.Open(serialport.Address{Path: path, Baud: 9600}, rest)
	}}
}

type vox struct{}

func (vox) set(context.Context, bool) error { return nil }
func (vox) close()                          {}

// lines is the part of a serial port that keys.
type lines interface {
	SetRTS(bool) error
	SetDTR(bool) error
	Close() error
}

var _ lines = serial.Port(nil)

type serialPTT struct {
	Settings
	open func(path string, rest serialport.Lines) (lines, error)

	mu   sync.Mutex
	port lines
}

func (s *serialPTT) set(_ context.Context, keyed bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.port == nil {
		port, err := s.open(s.PTTPort, serialport.Lines{RTS: s.PTTInvert && s.PTT == PTTRTS, DTR: s.PTTInvert && s.PTT == PTTDTR})
		if err != nil {
			return err
		}
		s.port = port
	}
	line := s.port.SetRTS
	if s.PTT == PTTDTR {
		line = s.port.SetDTR
	}
	err := line(keyed != s.PTTInvert)
	if err != nil {
		s.release()
	}
	return err
}

func (s *serialPTT) release() {
	if s.port != nil {
		_ = s.port.Close() // it may be unplugged
		s.port = nil
	}
}

func (s *serialPTT) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.release()
}
