package input

import (
	"io"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
)

const chunkLength = 20 * time.Millisecond

var dawn = time.Date(2026, 12, 21, 6, 0, 0, 0, time.UTC)

// stream feeds a timeline as a live input does, stamping each chunk when it is read.
type stream struct {
	Timeline
	offset time.Duration
	now    time.Time
}

// flow delivers some audio, at a multiple of real time.
func (s *stream) flow(length time.Duration, speed float64) {
	for range length / chunkLength {
		s.now = s.now.Add(time.Duration(float64(chunkLength) / speed))
		s.Note(s.offset, Chunk{Time: s.now.Add(-chunkLength)})
		s.offset += chunkLength
	}
}

func (s *stream) wait(d time.Duration) { s.now = s.now.Add(d) }

// expect takes the true time of an offset, in seconds from dawn.
func (s *stream) expect(t *testing.T, offsetS, wantS float64) {
	t.Helper()
	got := s.At(time.Duration(offsetS * float64(time.Second))).Sub(dawn).Seconds()
	if got < wantS-0.15 || got > wantS+0.15 {
		t.Errorf("after %v of audio, its second %g is put at %.2f and not %g", s.offset, offsetS, got, wantS)
	}
}

func TestAGapShiftsOnlyWhatFollowsIt(t *testing.T) {
	for _, gap := range []time.Duration{300 * time.Millisecond, 6 * time.Second, 5 * time.Hour} {
		s := stream{now: dawn}
		s.flow(10*time.Second, 1)
		s.wait(gap)
		s.flow(time.Second, 1)
		s.wait(gap)
		s.flow(40*time.Second, 1)
		s.expect(t, 9.9, 9.9)
		s.expect(t, 10.5, 10.5+gap.Seconds())
		s.expect(t, 11.1, 11.1+2*gap.Seconds())
	}
}

func TestAudioThatWaitedInABufferKeepsItsTime(t *testing.T) {
	s := stream{now: dawn}
	s.flow(10*time.Second, 1)
	s.wait(7600 * time.Millisecond)
	s.flow(time.Second, 20)
	s.expect(t, 9.9, 9.9)
	s.expect(t, 10.2, 10.2) // a modem gives this while the rest is still in the buffer
	s.flow(7*time.Second, 20)
	s.flow(5*time.Second, 1)
	for _, second := range []float64{9, 11, 17.9, 22} {
		s.expect(t, second, second)
	}
}

func TestABufferThatOverflowedIsFollowedByAGap(t *testing.T) {
	s := stream{now: dawn}
	s.flow(10*time.Second, 1)
	s.wait(7900 * time.Millisecond)
	s.flow(2*time.Second, 20)
	s.flow(5*time.Second, 1)
	s.expect(t, 11.5, 11.5)
	s.expect(t, 12.1, 18.1)
}

func TestASenderOfLargeBlocks(t *testing.T) {
	s := stream{now: dawn}
	for block := range 10 {
		if block == 5 {
			s.wait(6 * time.Second)
		}
		s.wait(time.Second)
		s.flow(time.Second, 1e6)
	}
	s.expect(t, 0.1, 0.1)
	s.expect(t, 4.5, 4.5)
	s.expect(t, 5.5, 11.5)
	s.expect(t, 6.5, 12.5)
}

func TestAMomentKeepsTheClockThatItWasHeardBy(t *testing.T) {
	for _, step := range []time.Duration{time.Hour, -time.Hour, -5 * time.Second} {
		s := stream{now: dawn}
		s.flow(10*time.Second, 1)
		s.wait(step)
		s.flow(10*time.Second, 1)
		s.expect(t, 9.9, 9.9)
		s.expect(t, 10.1, 10.1+step.Seconds())
	}
}

func TestADriftingCardIsFollowedInBoundedMemory(t *testing.T) {
	for _, speed := range []float64{0.998, 1.002} {
		s := stream{now: dawn}
		s.flow(2*time.Hour, speed)
		s.expect(t, 7160, 7160/speed)
		if marks := len(s.past.marks); marks > maxMarks {
			t.Errorf("%d marks are kept", marks)
		}
	}
}

func TestLateChunksShiftNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var line Timeline
	for offset := time.Duration(0); offset < time.Minute; offset += chunkLength {
		late := time.Duration(random.ExpFloat64() * float64(100*time.Millisecond))
		line.Note(offset, Chunk{Time: dawn.Add(offset + late)})
		asked := offset - time.Second
		if miss := line.At(asked).Sub(dawn.Add(asked)); asked > 0 && miss.Abs() > 30*time.Millisecond {
			t.Fatalf("%v is put %v out", asked, miss)
		}
	}
}

func TestANewStreamForgetsTheOld(t *testing.T) {
	for _, length := range []time.Duration{chunkLength, 10 * time.Second} {
		s := stream{now: dawn}
		s.flow(length, 1)
		s.offset = 0
		s.now = dawn.Add(time.Minute)
		s.flow(time.Second, 1)
		s.expect(t, 0, 60)
		s.Note(s.offset, Chunk{})
		if at := s.At(0); !at.IsZero() {
			t.Errorf("a stream of unknown time began at %v", at)
		}
	}
}

// timedSink follows live audio as a station does.
type timedSink struct {
	collected
	Timeline
	offset time.Duration
}

func (s *timedSink) Audio(c Chunk) {
	s.Note(s.offset, c)
	s.offset += dsp.Duration(len(c.Samples), audio.CardRateHz)
}

func TestAGapInALivePipeShiftsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		from, to := io.Pipe()
		play := func(length time.Duration) {
			for range length / chunkLength {
				time.Sleep(chunkLength)
				_, _ = to.Write(make([]byte, 2*audio.CardRateHz*chunkLength/time.Second))
			}
		}
		began := time.Now()
		go func() {
			play(3 * time.Second)
			time.Sleep(6 * time.Second)
			play(3 * time.Second)
			_ = to.Close()
		}()
		var sink timedSink
		if err := testenv.Must(Parse("-", Options{Stdin: from, StdinLive: true})).Run(t.Context(), &sink); err != nil {
			t.Fatal(err)
		}
		testenv.Near(t, "the time before the gap", sink.At(2800*time.Millisecond).Sub(began).Seconds(), 2.8, 0.05)
		testenv.Near(t, "the time after it", sink.At(3200*time.Millisecond).Sub(began).Seconds(), 9.2, 0.05)
	})
}
