package audio

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/hajimehoshi/go-mp3"
	"github.com/mewkiz/flac"
)

// IsRecording reports whether a file begins as one of the formats that [Open] reads.
func IsRecording(head []byte) bool {
	for _, magic := range []string{"RIFF", "RF64", "BW64", "fLaC", "OggS", "ID3"} {
		if bytes.HasPrefix(head, []byte(magic)) {
			return true
		}
	}
	first := mp3FrameBytes(head)
	return first > 0 && first < len(head) && mp3FrameBytes(head[first:]) > 0 && head[first+1] == head[1]
}

// mp3FrameBytes returns the length of the Layer III frame that data begins with, or 0.
func mp3FrameBytes(data []byte) int {
	if len(data) < 4 || data[0] != 0xFF || data[1]&0xE6 != 0xE2 {
		return 0
	}
	version, rateHz := data[1]>>3&3, [4]int{44100, 48000, 32000}[data[2]>>2&3]
	kbits := [16]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}[data[2]>>4]
	if version != 3 { // half the samples at half the rate, or at a quarter
		kbits = [16]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}[data[2]>>4] * (2 - int(version)/2)
	}
	if rateHz == 0 || kbits == 0 {
		return 0
	}
	return 144_000*kbits/rateHz + int(data[2]>>1&1)
}

// Open reads WAV, FLAC, MP3 or Ogg. Size is the file's, or 0 if that is unknown.
func Open(ctx context.Context, from *bufio.Reader, size int64) (r *Reader, err error) {
	defer contain(&err)
	head, _ := from.Peek(4) // a short file fails below
	switch string(head) {
	case "RIFF", "RF64", "BW64":
		return openWAV(from, size)
	case "fLaC":
		return openFLAC(from)
	case "OggS":
		return convert(ctx, from, "ogg")
	}
	// The library lacks MPEG 2.5, which is what rates of 12000 and under are in.
	if head := skipID3(from); len(head) > 1 && head[1]>>3&3 == 0 {
		return convert(ctx, from, "mp3")
	}
	return openMP3(from)
}

func skipID3(from *bufio.Reader) []byte {
	if h, _ := from.Peek(10); len(h) == 10 && string(h[:3]) == "ID3" {
		_, _ = from.Discard(10 + int(h[6]&0x7F)<<21 + int(h[7]&0x7F)<<14 + int(h[8]&0x7F)<<7 + int(h[9]&0x7F)) // the decoder reports a short file
	}
	head, _ := from.Peek(4)
	return head
}

// contain turns a decoding library's panic at damaged input into an error.
func contain(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%w: %v", ErrTruncated, cause)
	}
}

// forgiving marks every error but the end as damage, and repeats it, since the decoder cannot go on.
func forgiving(next func([]float32) ([]float32, error)) func([]float32) ([]float32, error) {
	var failed error
	return func(out []float32) (more []float32, err error) {
		defer func() { failed = err }()
		defer contain(&err)
		if failed != nil {
			return out, failed
		}
		if more, err = next(out); err != nil && !errors.Is(err, io.EOF) {
			err = fmt.Errorf("%w: %w", ErrTruncated, err)
		}
		return more, err
	}
}

func openFLAC(from io.Reader) (*Reader, error) {
	stream, err := flac.New(from)
	if err != nil {
		return nil, fmt.Errorf("the FLAC file is damaged (%w): copy it again", err)
	}
	info := stream.Info
	r, err := newReader("FLAC", int(info.SampleRate), int(info.NChannels), int64(info.NSamples))
	if err != nil {
		return nil, err
	}
	r.next = forgiving(func(out []float32) ([]float32, error) {
		frame, err := stream.ParseNext()
		for i := 0; err == nil && i < int(frame.BlockSize); i++ {
			for _, channel := range frame.Subframes[:r.channels] {
				out = append(out, float32(channel.Samples[i])/float32(int64(1)<<(info.BitsPerSample-1)))
			}
		}
		return out, err
	})
	return r, nil
}

func openMP3(from io.Reader) (*Reader, error) {
	decoder, err := mp3.NewDecoder(from)
	if err != nil {
		return nil, fmt.Errorf("the MP3 file cannot be read (%w): convert it to WAV", err)
	}
	r, err := newReader("MP3", decoder.SampleRate(), 2, 0)
	if err == nil {
		r.next = forgiving(pcm(decoder, signed16, 2))
	}
	return r, err
}

func convert(ctx context.Context, from io.Reader, format string) (*Reader, error) {
	h, err := startHelper(ctx, from, "reading this "+format+" file",
		[]string{"sox", "-V1", "-t", format, "-", "-t", "wav", "-b", "16", "-e", "signed", "-"},
		[]string{"ffmpeg", "-v", "error", "-i", "-", "-f", "wav", "-"})
	if err != nil {
		return nil, err
	}
	r, err := openWAV(bufio.NewReader(h), 0)
	if err != nil {
		return nil, fmt.Errorf("the %s file cannot be read: %w", format, errors.Join(h.wait(), h.Close()))
	}
	r.Format, r.close = map[string]string{"ogg": "Ogg", "mp3": "MP3"}[format], h.Close
	return r, nil
}
