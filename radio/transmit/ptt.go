package transmit

import (
	"sync"

	"go.bug.st/serial"

	"birdwatch/radio/hamlib"
	"birdwatch/radio/serialport"
)

// ptt keys a transmitter. It is safe for concurrent use, and opens its device again after a failure.
type ptt interface {
	set(keyed bool) error
	close()
}

func newPTT(s Settings) ptt {
	switch {
	case s.Via != ViaAudio || s.PTT == PTTVOX:
		return vox{}
	case s.PTT == PTTRigctld:
		return rigPTT{hamlib.NewClient(s.PTTPort)}
	}
	return &serialPTT{Settings: s, open: func(path string, rest serialport.Lines) (lines, error) {
		return serialport.Open(serialport.Address{Path: path, Baud: 9600}, rest)
	}}
}

type vox struct{}

func (vox) set(bool) error { return nil }
func (vox) close()         {}

type rigPTT struct{ client *hamlib.Client }

func (r rigPTT) close() { r.client.Close() }

func (r rigPTT) set(keyed bool) error {
	if keyed {
		return r.client.Set("T 1")
	}
	if r.client.Set("T 0") == nil {
		return nil
	}
	return r.client.Set("T 0") // on a new connection
}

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

func (s *serialPTT) set(keyed bool) error {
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
