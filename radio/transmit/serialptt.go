package transmit

import (
	"context"
	"sync"

	"birdwatch/radio/serialport"
)

// lines is the part of a serial port that keys.
type lines interface {
	SetRTS(bool) error
	SetDTR(bool) error
	Close() error
}

func openSerial(path string, rest serialport.Lines) (lines, error) {
	// Closing the port must leave an inverted line high, and must lower any other.
	done := setHangUp(path, !rest.RTS && !rest.DTR)
	defer done()
	return serialport.Open(serialport.Address{Path: path, Baud: 9600}, rest)
}

// serialPTT keys with the RTS or DTR line of a serial port.
type serialPTT struct {
	Settings
	open func(path string, rest serialport.Lines) (lines, error)

	mu   sync.Mutex
	port lines
}

func (s *serialPTT) key(context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.connect(); err != nil {
		return notKeyedError{err}
	}
	return s.set(true)
}

func (s *serialPTT) unkey() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.connect(); err != nil {
		return err
	}
	return s.set(false)
}

func (s *serialPTT) connect() error {
	if s.port != nil {
		return nil
	}
	rest := serialport.Lines{
		RTS: s.PTTInvert && s.PTT == PTTRTS,
		DTR: s.PTTInvert && s.PTT == PTTDTR,
	}
	port, err := s.open(s.PTTPort, rest)
	if err != nil {
		return err
	}
	s.port = port
	return nil
}

func (s *serialPTT) set(keyed bool) error {
	setLine := s.port.SetRTS
	if s.PTT == PTTDTR {
		setLine = s.port.SetDTR
	}
	err := setLine(keyed != s.PTTInvert)
	if err != nil {
		s.disconnect()
	}
	return err
}

func (s *serialPTT) disconnect() {
	if s.port != nil {
		_ = s.port.Close() // it may be unplugged
		s.port = nil
	}
}

// close does not wait for a driver that has hung. The system closes the port when the process ends.
func (s *serialPTT) close() {
	if s.mu.TryLock() {
		defer s.mu.Unlock()
		s.disconnect()
	}
}
