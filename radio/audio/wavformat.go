package audio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"

	"birdwatch/radio/audio/internal/codec"
)

// The format tags of a WAV file.
const (
	tagPCM        = 1
	tagMSADPCM    = 2
	tagFloat      = 3
	tagALaw       = 6
	tagMuLaw      = 7
	tagIMAADPCM   = 0x11
	tagGSM        = 0x31
	tagExtensible = 0xFFFE
)

var encodingNames = map[uint16]string{
	tagPCM: "PCM", tagFloat: "float", tagALaw: "A-law", tagMuLaw: "mu-law",
	tagMSADPCM: "MS ADPCM", tagIMAADPCM: "IMA ADPCM", tagGSM: "GSM 6.10",
	0x10: "OKI ADPCM", 0x20: "Yamaha ADPCM", 0x22: "TrueSpeech", 0x40: "G.721", 0x45: "G.726", 0x64: "G.726",
	0x65: "G.722", 0x28F: "G.722", 0x50: "MPEG audio", 0x55: "MP3", 0xFF: "AAC",
	0x160: "Windows Media Audio", 0x161: "Windows Media Audio", 0x2000: "AC-3",
}

// wavFormat is a WAV file's format chunk.
type wavFormat struct {
	tag                                uint16
	channels, rateHz, blockBytes, bits int
	// extension is the encoding's own part, which an extensible chunk has no room for.
	extension []byte
}

func parseWAVFormat(chunk []byte) (wavFormat, error) {
	if len(chunk) < 16 {
		return wavFormat{}, errors.New("the WAV file has no format chunk before its samples: save it again")
	}
	f := wavFormat{
		tag:        le.Uint16(chunk),
		channels:   int(le.Uint16(chunk[2:])),
		rateHz:     int(le.Uint32(chunk[4:]) & math.MaxInt32),
		blockBytes: int(le.Uint16(chunk[12:])),
		bits:       int(le.Uint16(chunk[14:])),
	}
	switch {
	case f.tag == tagExtensible && len(chunk) >= 26:
		f.tag = le.Uint16(chunk[24:])
	case len(chunk) > 18:
		f.extension = chunk[18:]
	}
	return f, nil
}

// encoding returns how each sample is stored, where they are stored one by one.
func (f wavFormat) encoding() (e encoding, ok bool) {
	e.bytes = (f.bits + 7) / 8
	switch f.tag {
	case tagPCM:
		return e, e.bytes >= 1 && e.bytes <= 4
	case tagFloat:
		e.kind = kindFloat
		return e, f.bits == 32 || f.bits == 64
	case tagALaw:
		e.kind = kindALaw
		return e, f.bits == 8
	case tagMuLaw:
		e.kind = kindMuLaw
		return e, f.bits == 8
	}
	return e, false
}

// adpcm returns nil for any other encoding.
func (f wavFormat) adpcm() codec.ADPCM {
	switch {
	case f.bits != 4:
		return nil
	case f.tag == tagIMAADPCM:
		return codec.IMA{Channels: f.channels}
	case f.tag == tagMSADPCM:
		return codec.Microsoft{Channels: f.channels, Predictors: f.predictors()}
	}
	return nil
}

func (f wavFormat) predictors() (list []codec.Predictor) {
	const firstAt, eachBytes = 4, 4
	for at := firstAt; at+eachBytes <= len(f.extension); at += eachBytes {
		last := int16(le.Uint16(f.extension[at:]))
		older := int16(le.Uint16(f.extension[at+2:]))
		list = append(list, codec.Predictor{last, older})
	}
	return list
}

// blockFrames returns the length of a full block, which may have room to spare.
func (f wavFormat) blockFrames(adpcm codec.ADPCM) int {
	room := adpcm.Frames(f.blockBytes)
	if len(f.extension) < 2 || le.Uint16(f.extension) == 0 {
		return room
	}
	return min(room, int(le.Uint16(f.extension)))
}

func (f wavFormat) refusal() error {
	name, known := encodingNames[f.tag]
	if !known {
		name = fmt.Sprintf("encoding 0x%04X", f.tag)
	}
	if f.bits > 0 {
		name += fmt.Sprintf(" at %d bits", f.bits)
	}
	command := "ffmpeg -i IN.wav OUT.wav"
	if f.tag == tagGSM {
		command = "sox IN.wav -b 16 -e signed OUT.wav"
	}
	const readable = "PCM of 8 to 32 bits, float, 4-bit IMA or MS ADPCM, or 8-bit mu-law or A-law"
	return fmt.Errorf("the WAV file is in %s, which is not %s: convert it, as with '%s'", name, readable, command)
}

// blockReader reads ADPCM a block at a time.
type blockReader struct {
	from        *bufio.Reader
	adpcm       codec.ADPCM
	block       []byte
	channels    int
	blockFrames int
	// framesLeft counts down from what the fact chunk claims.
	framesLeft int64
}

func (b *blockReader) next(out []float32) ([]float32, error) {
	n, err := io.ReadFull(b.from, b.block)
	if errors.Is(err, io.ErrUnexpectedEOF) { // the last block may be short
		err = io.EOF
	}
	samples := b.adpcm.Decode(b.block[:n])
	frames := min(len(samples)/b.channels, b.blockFrames)
	// The claim is believed only to drop the last block's padding: a recorder that was killed leaves it wrong.
	if b.framesLeft > 0 && b.framesLeft < int64(frames) && b.atEnd() {
		frames = int(b.framesLeft)
	}
	b.framesLeft -= int64(frames)
	for _, v := range samples[:frames*b.channels] {
		out = append(out, float32(v)/(1<<15))
	}
	return out, err
}

func (b *blockReader) atEnd() bool {
	_, err := b.from.Peek(1)
	return err != nil
}
