package input

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"birdwatch/decode/kiss"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/serialport"
	"birdwatch/radio/tnc"
)

// blockPause is the quiet that ends a block, with room for a USB adapter's delays.
const blockPause = 500 * time.Millisecond

// line is a serial port or a TCP connection that carries frames.
type line struct {
	scheme  string
	serial  serialport.Address
	address string
	tnc     *tnc.Port
}

func (l line) open(ctx context.Context) (io.ReadWriteCloser, error) {
	if l.address == "" {
		return serialport.Open(l.serial, serialport.Lines{RTS: l.tnc.RTS, DTR: l.tnc.DTR})
	}
	conn, err := (&net.Dialer{Timeout: 5 * time.Second, KeepAlive: 10 * time.Second}).DialContext(ctx, "tcp", l.address)
	if err != nil {
		return nil, fmt.Errorf("cannot connect to %s (%w): check that its program is running", l.address, cmp.Or(errors.Unwrap(err), err))
	}
	return conn, nil
}

func (l line) run(ctx context.Context, sink Sink) error {
	conn, err := l.open(ctx)
	if err != nil {
		return err
	}
	defer closeWith(ctx, func() {
		if l.scheme == "kiss" {
			l.tnc.Detach(conn)
		}
		_ = conn.Close()
	})()
	out := frameSink{sink, telemetry.OriginLive}
	switch l.scheme {
	case "kiss":
		_ = l.tnc.Attach(ctx, conn) // a dead line fails the read too, after giving up the frames that it holds
		out.opened("KISS")
		err = readKISS(conn, out)
	case "p3":
		out.opened("P3 blocks")
		err = readDemodulator(conn, out)
	default:
		err = readAGW(conn, out)
	}
	if err == nil && l.address == "" {
		err = io.ErrUnexpectedEOF
	}
	if err != nil && ctx.Err() == nil {
		err = fmt.Errorf("the connection was lost (%w): check the cable or the program at the other end", err)
	}
	return cmp.Or(ctx.Err(), err)
}

// eachRead calls use with every piece of a stream, and returns nil at its end.
func eachRead(from io.Reader, use func([]byte)) error {
	buffer := make([]byte, 1<<15)
	for {
		n, err := from.Read(buffer)
		if use(buffer[:n]); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func readKISS(from io.Reader, out frameSink) error {
	var d kiss.Decoder
	err := eachRead(from, func(data []byte) {
		for _, f := range d.Write(data) {
			if f.Err != nil {
				out.skip(f.Err)
			} else {
				out.put(telemetry.Frame{Bytes: f.Payload, Check: telemetry.CheckOK, Time: f.Time})
			}
		}
	})
	if cut := d.End(); cut != nil {
		out.skip(cut)
	}
	return err
}

func (s frameSink) putBlocks(blocks []p3.Framed) {
	for _, b := range blocks {
		switch {
		case b.Block == nil:
			s.skip(p3.ErrCRC)
		case b.Checked:
			s.put(telemetry.Frame{Bytes: b.Block, Mode: telemetry.ModeP3, Check: telemetry.CheckOK})
		default:
			s.put(telemetry.Frame{Bytes: b.Block, Mode: telemetry.ModeP3, Check: telemetry.CheckNone})
		}
	}
}

func readDemodulator(from io.Reader, out frameSink) (err error) {
	pieces := make(chan []byte)
	go func() {
		defer close(pieces)
		err = eachRead(from, func(data []byte) { pieces <- bytes.Clone(data) })
	}()
	var framer p3.Framer
	for {
		select {
		case data, more := <-pieces:
			if out.putBlocks(framer.Write(data)); !more {
				out.putBlocks(framer.Pause())
				return err
			}
		case <-time.After(blockPause):
			out.putBlocks(framer.Pause())
		}
	}
}

// readAGW asks an AGWPE server for raw frames. The request toggles, so it is made once.
func readAGW(conn io.ReadWriter, out frameSink) error {
	const kindAt, lengthAt = 4, 28
	header := [36]byte{kindAt: 'k'}
	if _, err := conn.Write(header[:]); err != nil {
		return err
	}
	out.opened("AGWPE")
	for {
		if _, err := io.ReadFull(conn, header[:]); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		length := binary.LittleEndian.Uint32(header[lengthAt:])
		if length > kiss.MaxFrameBytes {
			return errors.New("this is not an AGWPE port")
		}
		data := make([]byte, length)
		if _, err := io.ReadFull(conn, data); err != nil {
			return err
		}
		if header[kindAt] == 'K' && length > 1 {
			out.put(telemetry.Frame{Bytes: data[1:], Check: telemetry.CheckOK})
		}
	}
}
