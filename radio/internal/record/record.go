// Package record keeps the audio of passes in WAV files, within a quota.
package record

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/input"
)

const (
	sampleBytes = 2
	headerBytes = 44
	// retryInterval is the audio that is let go after a failure, so that a disk with a little room gets few scraps.
	retryInterval = 2 * time.Second
	// longestGap is how far audio may fall behind its place in the file, whose name is its only clock.
	longestGap = 2 * time.Second
	// Audio that gains catchUpStep on the clock within each gapProof has only waited in a buffer.
	catchUpStep, gapProof = 100 * time.Millisecond, 500 * time.Millisecond
	// maxFileBytes is well within what a WAV header and FAT can hold.
	maxFileBytes = 1 << 31
)

// Recorder writes one file at a time. One goroutine uses it.
type Recorder struct {
	dir   string
	quota quota
	// take is nil between files.
	take *take
	// failure stands until pause has run out.
	failure error
	pause   time.Duration
}

// take is the file that is being written.
type take struct {
	wav     *audio.WAVWriter
	sat     string
	rateHz  int
	began   time.Time
	samples int64
	// late is audio that came lateBy behind its place. It is held until it shows whether a gap went before it.
	late   input.Chunk
	lateBy time.Duration
}

// New returns a recorder, which creates its folder when first it needs it.
func New(dir string, quotaBytes int64) *Recorder {
	return &Recorder{dir: dir, quota: quota{dir: dir, limitBytes: quotaBytes}}
}

// Write adds a chunk to the recording. Another satellite, another rate or a gap begins a new file.
// So does a failure, after which the old file is valid as far as it goes.
func (r *Recorder) Write(sat string, c input.Chunk, rateHz int) error {
	if len(c.Samples) == 0 {
		return r.failure
	}
	if r.pause > 0 {
		r.pause -= dsp.Duration(len(c.Samples), rateHz)
		return r.failure
	}
	err := r.write(sat, c, rateHz)
	if err == nil {
		r.failure = nil
		return nil
	}
	_ = r.endTake() // it fails for the same cause
	r.failure = fmt.Errorf("the pass is not being recorded: %w", err)
	r.pause = retryInterval
	return r.failure
}

func (r *Recorder) write(sat string, c input.Chunk, rateHz int) error {
	if r.take != nil && !r.take.suits(sat, rateHz) {
		if err := r.finish(); err != nil {
			return err
		}
	}
	if r.take == nil {
		return r.beginTake(sat, c, rateHz)
	}
	if err := r.judgeLate(r.take.lagOf(c)); err != nil {
		return err
	}
	lag := r.take.lagOf(c)
	if lag > longestGap {
		r.take.hold(c, lag)
		return nil
	}
	return r.extend(c.Samples)
}

func (t *take) suits(sat string, rateHz int) bool {
	return sat == t.sat && rateHz == t.rateHz && sampleBytes*t.samples < maxFileBytes
}

// lagOf returns how far the next chunk is behind its place in the file.
func (t *take) lagOf(c input.Chunk) time.Duration {
	length := dsp.Duration(t.samples+int64(len(t.late.Samples)), t.rateHz)
	return c.Time.Sub(t.began.Add(length))
}

func (t *take) hold(c input.Chunk, lag time.Duration) {
	if len(t.late.Samples) == 0 {
		t.late.Time = c.Time
		t.lateBy = lag
	}
	t.late.Samples = append(t.late.Samples, c.Samples...)
}

// judgeLate places the audio that is held, if the lag of the next chunk says where it belongs.
func (r *Recorder) judgeLate(lag time.Duration) error {
	t := r.take
	held := t.late.Samples
	switch {
	case len(held) == 0:
		return nil
	case lag <= longestGap, lag <= t.lateBy-catchUpStep:
		t.late = input.Chunk{}
		return r.extend(held)
	case dsp.Duration(len(held), t.rateHz) >= gapProof:
		return r.splitAtGap()
	}
	return nil
}

// splitAtGap begins a new file with the audio that is held.
func (r *Recorder) splitAtGap() error {
	old := r.take
	if err := r.endTake(); err != nil {
		return err
	}
	return r.beginTake(old.sat, old.late, old.rateHz)
}

func (r *Recorder) extend(samples []float32) error {
	if err := r.quota.claim(sampleBytes * int64(len(samples))); err != nil {
		return err
	}
	r.take.samples += int64(len(samples))
	return r.take.wav.Write(samples)
}

// beginTake writes its chunk through to the disk, so that success means that recording works.
func (r *Recorder) beginTake(sat string, c input.Chunk, rateHz int) error {
	if err := os.MkdirAll(r.dir, 0o700); err != nil {
		return err
	}
	path, err := r.freePath(sat, c.Time)
	if err != nil {
		return err
	}
	r.quota.begin(path)
	if err := r.quota.claim(headerBytes + sampleBytes*int64(len(c.Samples))); err != nil {
		return err
	}
	wav, err := audio.CreateWAV(path, rateHz, false)
	if err != nil {
		return err
	}
	_ = wav.Write(c.Samples) // Flush gives the same error
	if err := wav.Flush(); err != nil {
		_ = wav.Close()
		return errors.Join(fmt.Errorf("%w: free some space", err), os.Remove(path))
	}
	r.take = &take{
		wav:     wav,
		sat:     sat,
		rateHz:  rateHz,
		began:   c.Time.Round(0), // by the time of day, so that a step of the clock is a gap
		samples: int64(len(c.Samples)),
	}
	return nil
}

// freePath names a file as [input.StartOf] reads it.
func (r *Recorder) freePath(sat string, began time.Time) (string, error) {
	stem := filepath.Join(r.dir, namePrefix+sat+"_"+began.UTC().Format("2006-01-02T15-04-05"))
	path := stem + nameSuffix
	for n := 2; ; n++ {
		_, err := os.Lstat(path)
		if errors.Is(err, fs.ErrNotExist) {
			return path, nil
		}
		if err != nil {
			return "", err
		}
		path = fmt.Sprintf("%s_%d%s", stem, n, nameSuffix)
	}
}

// finish ends the file, and gives any audio that is still held a file of its own.
func (r *Recorder) finish() error {
	if r.take != nil && len(r.take.late.Samples) > 0 {
		if err := r.splitAtGap(); err != nil {
			return err
		}
	}
	return r.endTake()
}

func (r *Recorder) endTake() error {
	if r.take == nil {
		return nil
	}
	wav := r.take.wav
	r.take = nil
	return wav.Close()
}

// Close ends the file. The next Write begins another.
func (r *Recorder) Close() error {
	r.failure = nil
	r.pause = 0
	defer r.quota.endPass()
	if err := r.finish(); err != nil {
		return fmt.Errorf("the end of the pass was not recorded: %w", err)
	}
	return nil
}
