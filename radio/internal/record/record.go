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
	// longestGap is how far a chunk's time may be from its place in the file. A file's name is its only clock.
	longestGap = 2 * time.Second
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
	if r.take != nil && !r.take.continuesWith(sat, c, rateHz) {
		if err := r.endTake(); err != nil {
			return err
		}
	}
	if r.take == nil {
		return r.beginTake(sat, c, rateHz)
	}
	if err := r.quota.claim(sampleBytes * int64(len(c.Samples))); err != nil {
		return err
	}
	r.take.samples += int64(len(c.Samples))
	return r.take.wav.Write(c.Samples)
}

func (t *take) continuesWith(sat string, c input.Chunk, rateHz int) bool {
	if sat != t.sat || rateHz != t.rateHz || sampleBytes*t.samples >= maxFileBytes {
		return false
	}
	due := t.began.Add(dsp.Duration(t.samples, t.rateHz))
	return c.Time.IsZero() || c.Time.Sub(due).Abs() <= longestGap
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
	r.quota.endPass()
	if err := r.endTake(); err != nil {
		return fmt.Errorf("the end of the pass was not recorded: %w", err)
	}
	return nil
}
