package audio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
)

// The format tags of a WAV file.
const tagPCM, tagFloat, tagExtensible = 1, 3, 0xFFFE

// simulatedChunk is an empty chunk that marks the simulator's files.
const simulatedChunk = "simu"

var (
	le          = binary.LittleEndian
	errCutShort = errors.New("the WAV file ends before its samples begin: copy it again")
	// trailer matches the chunks that editors put after the samples.
	trailer = regexp.MustCompile(`^\x00?(LIST|(?i:id3) |cue |JUNK|bext|iXML|smpl|PEAK|auxi|fact|PAD |_PMX)`)
)

// openWAV takes the size of the file, or 0 if that is unknown.
func openWAV(from *bufio.Reader, size int64) (*Reader, error) {
	_, err := from.Discard(12)
	var format []byte
	var longSize int64
	simulated := false
	for err == nil {
		var header [8]byte
		if _, err = io.ReadFull(from, header[:]); err != nil {
			break
		}
		id, length := string(header[:4]), int64(le.Uint32(header[4:]))
		body, _ := from.Peek(int(min(length, 40))) // a short one fails below
		switch {
		case id == "data":
			if length == math.MaxUint32 {
				length = longSize
			}
			r, err := startWAV(from, format, length, size)
			if err == nil {
				r.Simulated = simulated
			}
			return r, err
		case id == simulatedChunk:
			simulated = true
		case id == "fmt ":
			format = bytes.Clone(body)
		case id == "ds64" && len(body) >= 16:
			longSize = int64(le.Uint64(body[8:]) & math.MaxInt64)
		}
		_, err = io.CopyN(io.Discard, from, length)
		if pad, _ := from.Peek(1); length%2 == 1 && len(pad) == 1 && pad[0] < 'A' { // some writers leave the pad out
			_, err = from.Discard(1)
		}
	}
	return nil, errCutShort
}

func startWAV(from *bufio.Reader, format []byte, claimed, size int64) (*Reader, error) {
	if len(format) < 16 {
		return nil, errors.New("the WAV file has no format chunk before its samples: save it again")
	}
	tag, channels, bits := le.Uint16(format), int(le.Uint16(format[2:])), int(le.Uint16(format[14:]))
	if tag == tagExtensible && len(format) >= 26 {
		tag = le.Uint16(format[24:])
	}
	e := encoding{(bits + 7) / 8, tag == tagFloat}
	if (tag != tagPCM || e.bytes < 1 || e.bytes > 4) && (tag != tagFloat || bits != 32 && bits != 64) {
		return nil, fmt.Errorf("the WAV file is in encoding %d at %d bits, which is not PCM or float: convert it, as with 'sox IN -b 16 -e signed OUT.wav'", tag, bits)
	}
	r, err := newReader("WAV", int(le.Uint32(format[4:])&math.MaxInt32), channels, max(0, size-44)/int64(max(1, e.bytes*channels)))
	if err == nil {
		r.next = pcm(&wavData{from, claimed}, e, channels)
	}
	return r, err
}

// wavData reads past the length that the header claims, unless another chunk
// follows: a recorder that was killed, or that wrote to a pipe, leaves it wrong.
type wavData struct {
	from *bufio.Reader
	left int64
}

func (d *wavData) Read(p []byte) (int, error) {
	if d.left == 0 {
		if next, _ := d.from.Peek(8); len(next) < 8 || trailer.Match(next) {
			return 0, io.EOF
		}
		d.left = math.MaxInt64
	}
	n, err := d.from.Read(p[:min(int64(len(p)), d.left)])
	d.left -= int64(n)
	return n, err
}

// WAVWriter writes a 16-bit mono file, which can be read even if it is never closed.
type WAVWriter struct {
	file    *os.File
	out     *bufio.Writer
	rateHz  int
	marks   string
	bytes   int64
	scratch []byte
}

// CreateWAV creates or replaces a file.
func CreateWAV(path string, rateHz int, simulated bool) (*WAVWriter, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	w := &WAVWriter{file: file, out: bufio.NewWriterSize(file, 1<<16), rateHz: rateHz}
	if simulated {
		w.marks = simulatedChunk + "\x00\x00\x00\x00"
	}
	_, err = w.out.Write(w.header(math.MaxUint32))
	return w, err
}

func (w *WAVWriter) header(dataBytes int64) []byte {
	size := func(n int64) uint32 { return uint32(min(n, math.MaxUint32)) }
	h := append(le.AppendUint32([]byte("RIFF"), size(dataBytes+36+int64(len(w.marks)))), "WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00"...)
	h = le.AppendUint32(le.AppendUint32(h, uint32(w.rateHz)), uint32(2*w.rateHz))
	return le.AppendUint32(append(h, "\x02\x00\x10\x00"+w.marks+"data"...), size(dataBytes))
}

// Write appends samples.
func (w *WAVWriter) Write(samples []float32) error {
	w.scratch = toPCM(w.scratch[:0], samples)
	w.bytes += int64(len(w.scratch))
	_, err := w.out.Write(w.scratch)
	return err
}

// Close fills in the length, where the file allows.
func (w *WAVWriter) Close() error {
	err := w.out.Flush()
	_, _ = w.file.WriteAt(w.header(w.bytes), 0) // a pipe keeps the unknown length, which is valid
	return errors.Join(err, w.file.Close())
}

// WriteWAV writes a whole file.
func WriteWAV(path string, samples []float32, rateHz int) error {
	w, err := CreateWAV(path, rateHz, false)
	if err != nil {
		return err
	}
	return errors.Join(w.Write(samples), w.Close())
}
