package packet

import (
	"bytes"

	"birdwatch/decode/hdlc"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/repair"
	"birdwatch/radio/modem/internal/symbol"
)

const (
	flagBits = 8
	// addressBytes is the length of a destination and a source.
	addressBytes = 14
)

// Slicer describes one stream of soft symbols.
type Slicer struct {
	Scrambled bool
	// Repairs is set where an error is a lone symbol with a small soft value, so that a failed frame is worth mending.
	Repairs bool
	// Gauge is set on those by which a signal's presence is judged.
	Gauge bool
}

type slicer struct {
	Slicer
	deframer hdlc.Deframer
	soft     dsp.Tape[float32]
	// flags holds the last two, newest first, since an error can make one in mid-frame.
	flags [2]flag
	// examined is the end of the last flag behind which addresses were looked for.
	examined int64
}

// flag is where one ended, and how many came directly before it.
type flag struct {
	end int64
	run int
}

// noteFlag records a flag that ends at a symbol. One that closes a good frame is as sure as one in a run.
func (s *slicer) noteFlag(end int64, closesFrame bool) {
	latest := flag{end: end}
	if end-s.flags[0].end <= flagBits || closesFrame {
		latest.run = s.flags[0].run + 1
	}
	s.flags = [2]flag{latest, s.flags[0]}
}

// newlyAddressed reports, once for each flag, that two callsigns follow it.
func (s *slicer) newlyAddressed() bool {
	partial, _ := s.deframer.Partial()
	if len(partial) < addressBytes || s.examined == s.flags[0].end {
		return false
	}
	s.examined = s.flags[0].end
	return hasCallsigns(partial)
}

// within reports whether a frame that may yet pass began before a symbol.
func (s *slicer) within(symbol int64) bool {
	_, open := s.deframer.Partial()
	return open && s.flags[0].end < symbol
}

// mender reads a failed frame with its symbols untangled, and then tries repair.
type mender struct {
	noRepair bool
	scratch  []float32
	deframer hdlc.Deframer
}

// mend takes the symbols from [lead] before a frame to the end of its closing flag, which is at
// the index end. It returns a frame that it is allowed to believe.
func (m *mender) mend(soft []float32, end int64, scrambled bool, believe func([]byte) bool) (find, bool) {
	m.untangle(soft)
	var frame []byte
	var within Stretch
	passes := func() bool {
		frame, within = m.read(scrambled)
		return frame != nil && believe(frame)
	}
	check := telemetry.CheckOK
	if !passes() {
		if m.noRepair || !repair.Try(m.scratch[lead-flagBits:], passes) {
			return find{}, false
		}
		check = telemetry.CheckRepaired
	}
	first := end - int64(len(soft))
	at := Stretch{From: first + within.From, To: first + within.To}
	return find{Stretch: at, frame: bytes.Clone(frame), check: check}, true
}

// untangle fills the scratch with likelihoods. What came before the flag may be loud noise, so it has no say.
func (m *mender) untangle(soft []float32) {
	const beforeFlag = lead - flagBits
	m.scratch = append(m.scratch[:0], soft[:beforeFlag]...)
	m.scratch = repair.Likelihoods(m.scratch, soft[beforeFlag:])
	symbol.Untangle(m.scratch[beforeFlag:])
}

// read returns the first frame in the scratch, and where in the scratch it lies.
func (m *mender) read(scrambled bool) ([]byte, Stretch) {
	m.deframer.Scrambled = scrambled
	m.deframer.Reset()
	opening := 0
	for i, v := range m.scratch {
		frame, isFlag := m.deframer.Push(repair.Level(v))
		if frame != nil {
			return frame, stretchOf(opening, i+1)
		}
		if isFlag {
			opening = i + 1
		}
	}
	return nil, Stretch{}
}

func levelsOf(soft []float32) []byte {
	levels := make([]byte, len(soft))
	for i, v := range soft {
		levels[i] = repair.Level(v)
	}
	return levels
}
