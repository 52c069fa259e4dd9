package audio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"regexp"
)

// simulatedChunk is an empty chunk that marks the simulator's files.
const simulatedChunk = "simu"

var (
	le          = binary.LittleEndian
	errCutShort = errors.New("the WAV file ends before its samples begin: copy it again")
	// trailer matches the chunks that editors put after the samples.
	trailer = regexp.MustCompile(`^\x00?(LIST|(?i:id3) |cue |JUNK|bext|iXML|smpl|PEAK|auxi|fact|PAD |_PMX)`)
)

// wavHeader is what the chunks before the samples say.
type wavHeader struct {
	format []byte
	// dataBytes and frames are claims, which may be wrong.
	dataBytes, frames int64
	simulated         bool
}

// readWAVHeader reads up to the first sample.
func readWAVHeader(from *bufio.Reader) (wavHeader, error) {
	const riffBytes, mostBodyBytes = 12, 2048
	var h wavHeader
	if _, err := from.Discard(riffBytes); err != nil {
		return h, errCutShort
	}
	for {
		var header [8]byte
		if _, err := io.ReadFull(from, header[:]); err != nil {
			return h, errCutShort
		}
		id := string(header[:4])
		length := int64(le.Uint32(header[4:]))
		if id == "data" {
			if length != math.MaxUint32 {
				h.dataBytes = length
			}
			return h, nil
		}
		body, _ := from.Peek(int(min(length, mostBodyBytes))) // a short one fails below
		h.note(id, body)
		if _, err := io.CopyN(io.Discard, from, length); err != nil {
			return h, errCutShort
		}
		pad, _ := from.Peek(1)
		if length%2 == 1 && len(pad) == 1 && pad[0] < 'A' { // some writers leave the pad out
			_, _ = from.Discard(1) // it has just been seen
		}
	}
}

func (h *wavHeader) note(id string, body []byte) {
	switch {
	case id == simulatedChunk:
		h.simulated = true
	case id == "fmt ":
		h.format = bytes.Clone(body)
	case id == "fact" && len(body) >= 4:
		h.frames = int64(le.Uint32(body))
	case id == "ds64" && len(body) >= 16:
		h.dataBytes = int64(le.Uint64(body[8:]) & math.MaxInt64)
	}
}

// openWAV takes the size of the file, or 0 if that is unknown.
func openWAV(from *bufio.Reader, size int64) (*Reader, error) {
	const usualHeaderBytes = 44
	header, err := readWAVHeader(from)
	if err != nil {
		return nil, err
	}
	format, err := parseWAVFormat(header.format)
	if err != nil {
		return nil, err
	}
	r, err := newReader("WAV", format.rateHz, format.channels, 0)
	if err != nil {
		return nil, err
	}
	r.Simulated = header.simulated
	data := &wavData{from: from, left: header.dataBytes}
	dataBytes := max(0, size-usualHeaderBytes)
	if e, ok := format.encoding(); ok {
		r.Length = lengthOf(dataBytes/int64(e.bytes*format.channels), r.RateHz)
		r.next = pcm(data, e, format.channels)
		return r, nil
	}
	adpcm := format.adpcm()
	if adpcm == nil {
		return nil, format.refusal()
	}
	blocks := &blockReader{
		from:        bufio.NewReader(data),
		adpcm:       adpcm,
		block:       make([]byte, format.blockBytes),
		channels:    format.channels,
		blockFrames: format.blockFrames(adpcm),
		framesLeft:  header.frames,
	}
	if blocks.blockFrames == 0 {
		return nil, errors.New("the WAV file's blocks are too small to hold a sample: save it again")
	}
	r.Length = lengthOf(dataBytes/int64(format.blockBytes)*int64(blocks.blockFrames), r.RateHz)
	r.next = blocks.next
	return r, nil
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
