package steer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"birdwatch/radio/internal/rigctl"
	"birdwatch/radio/view"
	"birdwatch/tracking/pass"
)

// Shack is what steering is joined to. The zero value reaches daemons over TCP at any time, and keeps no file.
type Shack struct {
	// Link holds the gate that keeps commands from a radio during a burst.
	Link rigctl.Options
	// CorrectionsFile keeps each satellite's correction.
	CorrectionsFile string
	// PTTAddress is that of the rigctld that keys, and empty if none does.
	PTTAddress string
}

// Radio follows Doppler. One goroutine steps or runs it, and any may call its other methods.
type Radio struct {
	panel
	corrections *corrections
	down        *downlink
	// up is nil when the uplink is not steered.
	up *uplink
	// upAt is when the uplink was last stepped, and upFault why that failed.
	upAt    time.Time
	upFault error
	bursts  burstDesk
	// splitReads paces the question, asked before a burst, of which VFO would send it.
	splitReads poller
	pttAddress string
	// borrower follows the satellite of a burst, which need not be the one that is heard.
	borrower foresight
	clock    stepClock
}

// NewRadio returns an engaged radio.
func NewRadio(s RadioSettings) *Radio { return Shack{}.NewRadio(s) }

// NewRadio returns an engaged radio in this shack.
func (shack Shack) NewRadio(s RadioSettings) *Radio {
	r := &Radio{corrections: loadCorrections(shack.CorrectionsFile), pttAddress: shack.PTTAddress}
	r.bursts.bell = make(chan struct{}, 1)
	rig := rigctl.NewRig(s.Address, shack.Link)
	r.down = &downlink{
		settings:    s,
		vfo:         rig.Current(),
		mode:        newModeKeeper(rig.Current(), s),
		corrections: r.corrections,
		heedsDial:   func() bool { return !r.State().DialIgnored },
	}
	if s.SteersUplink() {
		r.up = &uplink{settings: s, vfo: rig.Transmitting()}
		r.up.told = func(hz int64, m moment) { r.down.dial.toldUplink(hz, m.now()) }
		if s.Uplink != split {
			r.up.vfo = rigctl.NewRig(s.Uplink, shack.Link).Current()
			r.up.told = func(int64, moment) {}
		}
		r.up.mode = newModeKeeper(r.up.vfo, RadioSettings{KeepMode: s.KeepMode})
	}
	r.Engage(true)
	r.IgnoreDial(s.IgnoreDial)
	return r
}

// IgnoreDial says whether a turn of the dial is undone, or kept as a correction.
func (r *Radio) IgnoreDial(ignore bool) {
	r.change(func(state *view.Steering) { state.DialIgnored = ignore })
}

// ClearCorrection forgets a satellite's correction.
func (r *Radio) ClearCorrection(sat string) { r.corrections.clear(sat) }

// Step reads the dial and retunes. It must not be called during a burst, when a radio may answer for its transmitter.
func (r *Radio) Step(t Target) {
	aim := func(time.Duration) pass.Look { return t.Look }
	r.step(context.Background(), moment{Target: t, now: r.clock.at(t.Now), aim: aim})
}

func (r *Radio) step(ctx context.Context, m moment) {
	doing := r.duty(m.Target)
	began := m.now()
	if r.up == nil && r.Uplink().Sat != m.Sat {
		r.bursts.show(Uplink{}) // before the dial moves, since a burst may be about to key
	}
	var err error
	if doing == tracking {
		err = r.down.follow(ctx, m)
	} else {
		r.down.rest()
		_, err = r.down.readDial(ctx, m.now)
	}
	if errors.Is(err, rigctl.ErrHeld) || ctx.Err() != nil {
		return
	}
	if err != nil {
		r.down.rest()
	}
	request, burst := r.bursts.request()
	up := m
	wanted := doing == tracking
	if burst != nil {
		up = r.lend(*burst, m, began)
		wanted = doing != released
	}
	// A second radio is steered whatever has become of the first.
	sharesFault := err != nil && r.down.settings.Uplink == split
	tuned, known := r.stepUplink(ctx, up, wanted && !sharesFault, request != 0)
	r.show(doing, r.setting(m.Sat), cmp.Or(err, r.upFault))
	r.warn(r.complaint(doing))
	switch {
	case !known:
	case request == 0:
		r.bursts.show(tuned)
	case !wanted || sharesFault || r.transmitterFault(err) != nil:
		r.bursts.answer(request, Uplink{}, nil) // the state says why
	default:
		r.answer(ctx, request, tuned, up)
	}
}

// transmitterFault returns why the last step could not tune the radio that sends.
func (r *Radio) transmitterFault(receiverFault error) error {
	if r.up == nil {
		return receiverFault
	}
	return r.upFault
}

// answer leaves a request standing if the radio cannot be asked just now.
func (r *Radio) answer(ctx context.Context, request int, tuned Uplink, m moment) {
	objection := r.objection(ctx, m)
	if !errors.Is(objection, rigctl.ErrHeld) {
		r.bursts.answer(request, tuned, objection)
	}
}

const (
	tracking = "tracking"
	released = "released"
)

// lend returns the view of a burst's satellite during a step that began at a time.
func (r *Radio) lend(burst Target, m moment, began time.Time) moment {
	aim := func(latency time.Duration) pass.Look {
		ahead := m.now().Sub(began) + latency/2 + restingInterval/2
		return r.borrower.look(burst, m.Now.Add(ahead))
	}
	return moment{Target: burst, now: m.now, aim: aim}
}

func (r *Radio) duty(t Target) string {
	switch {
	case !r.State().Engaged:
		return released
	case t.Sat != "" && t.DownlinkHz == 0:
		return "no frequency known"
	case !t.due():
		return "waiting"
	}
	return tracking
}

// stepUplink returns what the transmitter is tuned for, unless it has learnt nothing new of that.
func (r *Radio) stepUplink(ctx context.Context, m moment, wanted, burstWaits bool) (tuned Uplink, known bool) {
	if r.up == nil {
		return r.down.asUplink(), true
	}
	if !wanted || m.UplinkHz == 0 {
		r.up.rest()
		r.upFault = nil
		return Uplink{}, true
	}
	// Nothing hears the transmitter between bursts, so it takes little of a slow radio's time.
	interval := max(restingInterval, 8*r.up.vfo.Latency())
	inPlace := r.up.sat == m.Sat && r.up.mode.signal == m.Uplink && r.up.mode.settled
	if inPlace && !burstWaits && m.now().Sub(r.upAt).Abs() < interval {
		return Uplink{}, false
	}
	err := r.up.follow(ctx, m, burstWaits)
	if errors.Is(err, rigctl.ErrHeld) {
		return Uplink{}, false
	}
	r.upAt = m.now()
	r.upFault = err
	if err != nil {
		r.up.rest()
	}
	return r.up.state(), true
}

func (r *Radio) setting(sat string) string {
	var parts []string
	if r.down.dialHz != 0 {
		parts = append(parts, describe("%.5f MHz", r.down.dialHz, r.down.sat, r.down.mode))
	}
	if hz := r.corrections.of(sat); hz != 0 {
		parts = append(parts, fmt.Sprintf("offset %+d Hz", hz))
	}
	if r.up != nil && r.up.dialHz != 0 {
		parts = append(parts, describe("up %.5f", r.up.dialHz, r.up.sat, r.up.mode))
	}
	return strings.Join(parts, ", ")
}

// describe gives a frequency in megahertz, with the mode while that is being watched.
func describe(format string, hz int64, sat string, keeper *modeKeeper) string {
	text := fmt.Sprintf(format, float64(hz)/1e6)
	if sat == "" || keeper.mode.Name == "" {
		return text
	}
	return text + " " + keeper.mode.Name
}

func (r *Radio) complaint(doing string) string {
	if doing != tracking {
		// During a pass the tuning itself shows whether the radio is there.
		return cmp.Or(r.down.dialReads.complaint(), r.corrections.complaint())
	}
	if r.up != nil && r.up.sat != "" && r.up.mode.complaint() != "" {
		return cmp.Or(r.down.mode.complaint(), "on the uplink "+r.up.mode.complaint())
	}
	return cmp.Or(r.down.mode.complaint(), r.corrections.complaint())
}

// Close saves the corrections, and hangs up.
func (r *Radio) Close() {
	r.corrections.save()
	r.down.vfo.Close()
	if r.up != nil {
		r.up.vfo.Close()
	}
}
