package input

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"birdwatch/decode/kiss"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
	"birdwatch/radio/audio"
)

// The bounds on a zip archive.
const (
	MaxZipFiles = 10_000
	MaxZipBytes = 1 << 30
)

// headBytes is how much of a file is looked at to tell its format.
const headBytes = 1 << 14

var errUnknown = errors.New("it is in no format that birdwatch reads: give WAV, FLAC, MP3, Ogg, P3 blocks, KISS, " +
	"hex lines or dumps, monitor text, SatNOGS CSV or 0/1 text, or pipe bare samples to -")

type fileSource struct {
	path string
	Options
}

func (s fileSource) Run(ctx context.Context, sink Sink) error {
	file, err := os.Open(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("there is no such file: check the name, or for a device write audio, udp:PORT or kiss:PORT")
	} else if err != nil {
		return err
	}
	defer closeWith(ctx, func() { _ = file.Close() })()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return errors.New("it is a folder: name the files in it")
	}
	c := content{bufio.NewReaderSize(file, headBytes), info.Size(), cmp.Or(s.Start, StartOf(s.path)), frameSink{sink, telemetry.OriginReplay}}
	head, _ := c.from.Peek(headBytes) // a short file is all head
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		err = c.readZip(ctx, file)
	} else {
		err = c.read(ctx, head)
	}
	return cmp.Or(ctx.Err(), err)
}

type stdinSource struct{ Options }

func (s stdinSource) Run(ctx context.Context, sink Sink) error {
	// A read of standard input cannot be interrupted, so a pipe that can be stands between.
	from, to := io.Pipe()
	go func() {
		_, err := io.Copy(to, s.Stdin)
		to.CloseWithError(err)
	}()
	defer closeWith(ctx, func() { from.CloseWithError(context.Canceled) })()
	c := content{bufio.NewReaderSize(from, headBytes), 0, s.Start, frameSink{sink, telemetry.OriginReplay}}
	// A slow pipe must not wait for a whole head: a line or a frame is enough.
	head, err := c.from.Peek(1)
	for err == nil && len(head) < 2*p3.BlockBytes+8 && (len(head) < 16 || head[len(head)-1] != '\n' && head[len(head)-1] != kiss.FEND || sniff(head) == formatUnknown) {
		if _, err = c.from.Peek(len(head) + 1); err == nil {
			head, err = c.from.Peek(c.from.Buffered())
		}
	}
	// Only a pipe of frames or of bare samples can be live: a format with a header is a recording.
	if s.StdinLive && sniff(head).canBeLive() {
		c.out.origin = telemetry.OriginLive
	}
	if err = c.read(ctx, head); !errors.Is(err, errUnknown) {
		return cmp.Or(ctx.Err(), err)
	}
	r, err := audio.NewRaw(c.from, s.RawRateHz)
	if err != nil {
		return err
	}
	bare := &bareAudio{
		sink:    sink,
		info:    Info{Format: r.Format, Origin: telemetry.OriginReplay, RateHz: r.RateHz},
		start:   s.Start,
		unmixer: audio.NewUnmixer(r.RateHz),
	}
	if s.StdinLive {
		bare.info.Origin = telemetry.OriginLive
	} else {
		bare.open()
	}
	return c.eachChunk(r, bare.deliver)
}

// content is a file, or one inside an archive.
type content struct {
	from  *bufio.Reader
	size  int64
	start time.Time
	out   frameSink
}

func (c content) read(ctx context.Context, head []byte) error {
	format := sniff(head)
	switch format {
	case formatUnknown:
		return errUnknown
	case formatAudio:
		r, err := audio.Open(ctx, c.from, c.size)
		if err != nil {
			return err
		}
		return errors.Join(c.play(r), r.Close())
	}
	switch c.out.opened(string(format)); format {
	case formatKISS:
		return readKISS(c.from, c.out)
	case formatArchive:
		return readArchive(c.from, c.out)
	case formatRecords:
		var framer p3.Framer
		err := eachRead(c.from, func(data []byte) { c.out.putBlocks(framer.Write(data)) })
		c.out.putBlocks(framer.Pause())
		return err
	case formatBits:
		return readBits(c.from, c.out)
	}
	return readLog(c.from, format, c.out)
}

func (c content) play(r *audio.Reader) error {
	if r.Simulated {
		c.out.origin = telemetry.OriginSimulated
	}
	c.out.Opened(Info{Format: r.Format, Origin: c.out.origin, RateHz: r.RateHz, Length: r.Length})
	var played int64
	return c.eachChunk(r, func(samples []float32) {
		chunk := Chunk{Samples: samples}
		if !c.start.IsZero() {
			chunk.Time = c.start.Add(time.Duration(float64(played) / float64(r.RateHz) * float64(time.Second)))
		}
		played += int64(len(samples))
		c.out.Audio(chunk)
	})
}

func (c content) eachChunk(r *audio.Reader, use func([]float32)) error {
	for {
		samples, err := r.Read()
		switch {
		case errors.Is(err, audio.ErrTruncated):
			c.out.skip(audio.ErrTruncated)
			return nil
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		use(samples)
	}
}

func (c content) readZip(ctx context.Context, file io.ReaderAt) error {
	archive, err := zip.NewReader(file, c.size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked to disk
		return fmt.Errorf("the zip archive is damaged (%w): copy it again", err)
	}
	var total uint64
	for _, f := range archive.File {
		total += min(f.UncompressedSize64, MaxZipBytes+1) // the reader holds each file to the size that it claims
	}
	if len(archive.File) > MaxZipFiles || total > MaxZipBytes {
		return fmt.Errorf("the zip archive is over the limits of %d files and %d MB: unpack it and name the files", MaxZipFiles, MaxZipBytes>>20)
	}
	for _, f := range slices.SortedFunc(slices.Values(archive.File), func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) }) {
		if f.FileInfo().IsDir() || ctx.Err() != nil {
			continue
		}
		if err := c.readMember(ctx, f); err != nil {
			reason, _, _ := strings.Cut(err.Error(), ":")
			c.out.Skipped(Skip{"file in the archive: " + reason, text.Clean(f.Name)})
		}
	}
	return nil
}

func (c content) readMember(ctx context.Context, f *zip.File) error {
	member, err := f.Open()
	if err != nil {
		return err
	}
	c.from, c.size, c.start = bufio.NewReaderSize(member, headBytes), int64(f.UncompressedSize64), StartOf(f.Name)
	head, _ := c.from.Peek(headBytes) // a short file is all head
	return errors.Join(c.read(ctx, head), member.Close())
}

// readArchive reads bare 512-byte blocks, with their flags.
func readArchive(from io.Reader, out frameSink) error {
	for {
		block := make([]byte, p3.BlockBytes)
		switch _, err := io.ReadFull(from, block); {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			out.skip(errors.New("block cut short"))
			return nil
		case err != nil:
			return err
		}
		if check, err := p3.Unflag(block); err != nil {
			out.skip(err)
		} else if len(bytes.Trim(block[:p3.LineBytes], " \x00")) == 0 {
			out.skip(errors.New("blank block"))
		} else {
			out.put(telemetry.Frame{Bytes: block, Mode: telemetry.ModeP3, Check: check})
		}
	}
}

// namings are how recorders put the time in a file's name. SDR++ alone writes local time.
var namings = []struct {
	form   *regexp.Regexp
	layout string
	zone   *time.Location
}{
	{regexp.MustCompile(`(?:satnogs|birdwatch)_.*(\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d)`), "2006-01-02T15-04-05", time.UTC},
	{regexp.MustCompile(`gqrx_(\d{8}_\d{6})`), "20060102_150405", time.UTC},
	{regexp.MustCompile(`(?:audio|baseband)_\d+Hz_(\d\d-\d\d-\d\d_\d\d-\d\d-\d{4})`), "15-04-05_02-01-2006", time.Local},
}

// StartOf returns the time in the name of a recording by SatNOGS, Gqrx, SDR++ or birdwatch, or zero.
func StartOf(path string) time.Time {
	for _, n := range namings {
		if m := n.form.FindStringSubmatch(filepath.Base(path)); m != nil {
			t, _ := time.ParseInLocation(n.layout, m[1], n.zone) // zero if it is no date
			return t.UTC()
		}
	}
	return time.Time{}
}
