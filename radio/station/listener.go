package station

import (
	"context"
	"errors"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/input"
	"birdwatch/radio/modem"
	"birdwatch/radio/receiver"
	"birdwatch/radio/view"
)

// statusInterval is how often, by the wall clock, a spectrum is made.
const statusInterval = 200 * time.Millisecond

// listener is the sink of one input. It runs on that input's goroutine.
type listener struct {
	input.Input
	station *Station

	info     input.Info
	receiver *receiver.Receiver
	modes    []telemetry.Mode
	timeline input.Timeline
	statusAt time.Time
	// began is the playback clock's time at the start of a recording.
	began  time.Time
	failed int // by earlier receivers and the present one, as last counted

	// These are under the station's lock.
	state    view.Input
	signal   *view.Signal
	position time.Duration
	length   time.Duration
}

func (s *Station) addInput(in input.Input) {
	s.listeners = append(s.listeners, &listener{Input: in, station: s, state: view.Input{Name: in.Name, State: view.InputOpening}})
}

func (l *listener) run() {
	s := l.station
	err := l.Run(s.life, l)
	l.flush()
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil && !errors.Is(err, context.Canceled) {
		l.setState(view.InputEnded, err.Error())
		s.raise("input "+l.Name, view.LevelAlarm, l.Name+": "+err.Error())
	} else if s.life.Err() == nil {
		l.setState(view.InputEnded, l.info.Format)
	}
	if !slices.ContainsFunc(s.listeners, func(other *listener) bool { return other.state.State != view.InputEnded }) {
		s.playback.Release()
		if s.FlatOut > 0 {
			s.end()
		}
	}
}

func (l *listener) setState(state view.InputState, detail string) {
	if l.state.State != state {
		l.station.logf("input %s %s: %s", l.Name, state, detail)
	}
	l.state.State, l.state.Detail = state, detail
}

func (l *listener) Opened(info input.Info) {
	l.flush()
	s := l.station
	l.info, l.began = info, time.Time{}
	s.mu.Lock()
	defer s.mu.Unlock()
	l.length, l.position = info.Length, 0
	l.setState(view.InputOpen, info.Format)
	if info.Origin == telemetry.OriginSimulated && s.origin == telemetry.OriginReplay {
		s.raise("simulated", view.LevelInfo, "SIMULATED: this recording comes from the simulator")
	}
}

func (l *listener) Lost(cause error) {
	l.flush()
	l.station.mu.Lock()
	defer l.station.mu.Unlock()
	l.signal = nil
	l.setState(view.InputLost, cause.Error())
}

func (l *listener) Skipped(skip input.Skip) {
	l.station.mu.Lock()
	defer l.station.mu.Unlock()
	l.station.log.reject(skip.Reason)
}

func (l *listener) Frame(f telemetry.Frame) {
	s := l.station
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.origin == telemetry.OriginReplay {
		s.addToDeck(f)
		return
	}
	s.receive(f, s.now())
}

func (l *listener) Audio(c input.Chunk) {
	if l.info.Origin == telemetry.OriginLive || l.station.Simulated {
		l.hear(c)
		return
	}
	// A recording is played in slices, each at its time.
	s := l.station
	if l.began.IsZero() {
		l.begin(c.Time)
	}
	for samples := range slices.Chunk(c.Samples, l.info.RateHz/10) {
		length := dsp.Duration(len(samples), l.info.RateHz)
		if s.playback.Wait(s.life, l.began.Add(l.position+length)) != nil {
			return
		}
		if l.hear(input.Chunk{Samples: samples, Time: c.Time}); !c.Time.IsZero() {
			c.Time = c.Time.Add(length)
		}
	}
}

// begin sets the clock to the date of the first recording that has one.
func (l *listener) begin(start time.Time) {
	s := l.station
	s.mu.Lock()
	defer s.mu.Unlock()
	if !start.IsZero() && len(s.listeners) == 1 {
		s.playback.Jump(start)
		s.dated = true
	}
	l.began = s.playback.Now()
}

func (l *listener) hear(c input.Chunk) {
	s := l.station
	s.mu.Lock()
	wanted := s.wantedModes()
	l.position += dsp.Duration(len(c.Samples), l.info.RateHz)
	first := slices.IndexFunc(s.listeners, func(other *listener) bool { return other.signal != nil })
	foremost := first < 0 || s.listeners[first] == l
	if foremost {
		s.record(c, l.info)
	}
	s.mu.Unlock()
	if foremost {
		s.monitor.add(c.Samples, l.info.RateHz)
	}
	if l.modes == nil || !slices.Equal(wanted, l.modes) {
		l.retune(wanted)
	}
	if l.receiver == nil {
		return
	}
	l.timeline.Note(l.receiver.Elapsed(), c)
	l.deliver(l.receiver.Process(c.Samples))
	if time.Since(l.statusAt) >= statusInterval-statusInterval/10 {
		l.report()
	}
	if s.FlatOut > 0 && l.position%time.Second == 0 {
		s.tick() // or whole passes would fall between two ticks
	}
}

func (l *listener) retune(modes []telemetry.Mode) {
	l.flush()
	var err error
	l.modes, l.failed = modes, 0
	options := modem.Options{RateHz: l.info.RateHz, NoRepair: !l.station.Config.Repair, NoClean: !l.station.Config.Clean}
	l.receiver, err = receiver.New(modes, options)
	l.station.mu.Lock()
	defer l.station.mu.Unlock()
	l.station.report("receiver "+l.Name, view.LevelAlarm, err)
}

func (l *listener) flush() {
	if l.receiver != nil {
		l.deliver(l.receiver.Flush())
		if l.info.Origin == telemetry.OriginReplay {
			l.report()
		}
	}
	l.receiver, l.modes = nil, nil
}

func (l *listener) report() {
	signal := l.receiver.Status()
	l.statusAt = time.Now()
	l.station.mu.Lock()
	defer l.station.mu.Unlock()
	for l.signal = &signal; l.failed < signal.Counts.Failed; l.failed++ {
		l.station.log.reject("failed its check")
	}
}

func (l *listener) deliver(frames []telemetry.Frame) {
	if len(frames) == 0 {
		return
	}
	s := l.station
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range frames {
		f.Origin, f.Time = l.info.Origin, l.timeline.At(f.Signal.Offset)
		at := s.now()
		if s.Simulated { // its past arrives all at once
			at = f.Time.Add(f.Signal.Duration)
		}
		s.receive(f, at)
	}
}
