package station

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/input"
	"birdwatch/radio/retry"
	"birdwatch/radio/view"
)

// recorder keeps the audio of passes within a quota. Only the clerk of the chores uses it.
type recorder struct {
	file   *audio.WAVWriter
	rateHz int
	// room is the bytes that may be written before the quota is looked at again.
	room int64
	path string
}

// record queues live audio for the disk during a pass. The lock must be held.
func (s *Station) record(c input.Chunk, info input.Info) {
	if s.Config.Recording.QuotaMB == 0 || s.sky.pass == nil || info.Origin != telemetry.OriginLive {
		return
	}
	c.Samples = slices.Clone(c.Samples)
	sat := s.sky.pass.Sat
	s.later(func() {
		s.reportUnlocked("recording", view.LevelAlarm, s.recorder.write(s.Home.RecordingsDir(), s.Config.Recording.QuotaMB<<20, sat, c, info.RateHz))
	})
}

func (r *recorder) write(dir string, quota int64, sat string, c input.Chunk, rateHz int) (err error) {
	if r.file == nil || r.rateHz != rateHz {
		if err = errors.Join(r.close(), os.MkdirAll(dir, 0o700)); err == nil {
			r.path, r.rateHz, r.room = filepath.Join(dir, "birdwatch_"+sat+"_"+c.Time.UTC().Format("2006-01-02T15-04-05")+".wav"), rateHz, 0
			r.file, err = audio.CreateWAV(r.path, rateHz, false)
		}
	}
	size := 2 * int64(len(c.Samples))
	if err == nil && r.room < size {
		err = r.makeRoom(dir, quota, size)
	}
	if err == nil {
		r.room -= size
		err = r.file.Write(c.Samples)
	}
	if err != nil {
		return fmt.Errorf("the pass is not being recorded: %w", err)
	}
	return nil
}

// makeRoom deletes our own oldest recordings until some more will fit.
func (r *recorder) makeRoom(dir string, quota, size int64) error {
	const unwritten = 1 << 16 // what the writer may still hold
	entries, err := os.ReadDir(dir)
	var ours []os.FileInfo
	r.room = quota - unwritten
	for _, entry := range entries {
		info, statErr := entry.Info()
		if matches, _ := filepath.Match("birdwatch_*.wav", entry.Name()); matches && statErr == nil {
			if r.room -= info.Size(); entry.Name() != filepath.Base(r.path) {
				ours = append(ours, info)
			}
		}
	}
	slices.SortFunc(ours, func(a, b os.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	for ; err == nil && r.room < size && len(ours) > 0; ours = ours[1:] {
		r.room += ours[0].Size()
		err = os.Remove(filepath.Join(dir, ours[0].Name()))
	}
	if err == nil && r.room < size {
		err = errors.New("it alone fills the quota: raise quota_mb")
	}
	return err
}

func (r *recorder) close() error {
	if r.file == nil {
		return nil
	}
	file := r.file
	r.file = nil
	return file.Close()
}

// monitor plays the received audio on a speaker. It has a lock of its own.
type monitor struct {
	mu        sync.Mutex
	cancel    context.CancelFunc
	rateHz    int
	resampler *dsp.Resampler
	waiting   []float32
}

func (s *Station) setMonitor(on bool) error {
	m := &s.monitor
	if m.stop(); !on {
		return nil
	}
	if s.Config.Transmit.KeyedBySound(s.Config.MonitorDevice) {
		return errors.New("the speaker could key the transmitter by VOX: name different outputs in monitor_device and in [transmit]")
	}
	ctx, cancel := context.WithCancel(s.life)
	m.mu.Lock()
	m.cancel = cancel
	m.mu.Unlock()
	go retry.Forever(ctx, func(func()) error {
		back := func() { s.reportUnlocked("monitor", view.LevelWarn, nil) }
		defer time.AfterFunc(time.Second, back).Stop()
		return audio.Stream(ctx, s.Config.MonitorDevice, m.take)
	}, func(cause error) { s.reportUnlocked("monitor", view.LevelWarn, fmt.Errorf("no speaker: %w", cause)) })
	return nil
}

func (m *monitor) on() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.cancel != nil
}

func (m *monitor) stop() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.cancel != nil {
		m.cancel()
	}
	m.cancel, m.waiting = nil, nil
}

// add keeps at most half a second, so that two cards' clocks cannot build up a delay.
func (m *monitor) add(samples []float32, rateHz int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.cancel == nil {
		return
	}
	if m.rateHz != rateHz {
		top := float64(min(rateHz, 16000)) / 2
		m.rateHz, m.resampler = rateHz, dsp.NewResampler(rateHz, audio.CardRateHz, 0.8*top, 1.1*top)
	}
	m.waiting = m.resampler.Process(m.waiting, samples)
	m.waiting = m.waiting[max(0, len(m.waiting)-audio.CardRateHz/2):]
}

func (m *monitor) take(out []float32) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.waiting = m.waiting[copy(out, m.waiting):]
}
