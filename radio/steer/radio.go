package steer

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"birdwatch/decode/tomlfile"
	"birdwatch/radio/hamlib"
)

const (
	// afcInterval lets a correction come through the slowest modem before the next.
	afcInterval = 6 * time.Second
	afcSlackHz  = 50
	// dialSlackHz allows for a radio that rounds what it is told.
	dialSlackHz = 25
	// maxOffsetHz tells a turn of the dial from a change of band.
	maxOffsetHz = 100_000
)

// RadioSettings is the [radio] table. While Address is empty there is no radio.
type RadioSettings struct {
	Address string `toml:"address"`
	// Uplink is "off", "split" for the same radio's other VFO, or the HOST:PORT of a second rigctld.
	Uplink string `toml:"uplink"`
	// The converters' oscillators are taken off the frequencies on the air.
	DownlinkConverterHz int64 `toml:"downlink_converter_hz"`
	UplinkConverterHz   int64 `toml:"uplink_converter_hz"`
	StepHz              int64 `toml:"step_hz"`
	// AFC is "off", or the sideband in use.
	AFC string `toml:"afc"`
}

// DefaultRadioSettings tune the downlink alone.
func DefaultRadioSettings() RadioSettings {
	return RadioSettings{Uplink: "off", StepHz: 10, AFC: "off"}
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s RadioSettings) Validate() error {
	if s.Uplink != "off" && s.Uplink != "split" && (s.Uplink == "" || hamlib.CheckAddress(s.Uplink) != nil) {
		return tomlfile.Problemf("uplink", `must be "off", "split", or a second rigctld such as "localhost:4534"`)
	}
	return cmp.Or(tomlfile.Under("address", hamlib.CheckAddress(s.Address)), tomlfile.Within("step_hz", s.StepHz, 1, 25_000), tomlfile.OneOf("afc", s.AFC, "off", "usb", "lsb"))
}

// Radio follows Doppler.
type Radio struct {
	panel
	settings         RadioSettings
	receive, sending *hamlib.Client

	sat string
	// toldHz and toldUpHz are the last frequencies set, and heardHz what the radio then said. All are 0 when not tracking.
	toldHz, toldUpHz, heardHz int64
	// offsetHz is the operator's dial turn, and AFC's.
	offsetHz float64
	afcAt    time.Time
}

// NewRadio returns an engaged radio.
func NewRadio(s RadioSettings) *Radio {
	r := &Radio{settings: s, receive: hamlib.NewClient(s.Address)}
	if r.sending = r.receive; s.Uplink != "off" && s.Uplink != "split" {
		r.sending = hamlib.NewClient(s.Uplink)
	}
	r.Engage(true)
	return r
}

// Step reads the dial and retunes. It must not be called during a burst, when a radio may answer for its transmitter.
func (r *Radio) Step(t Target) {
	doing, err := r.step(t)
	if err != nil || doing != "tracking" {
		r.toldHz, r.toldUpHz = 0, 0
	}
	setting := fmt.Sprintf("%.5f MHz", float64(r.heardHz)/1e6)
	if r.toldUpHz != 0 {
		setting += fmt.Sprintf(", up %.5f", float64(r.toldUpHz)/1e6)
	}
	if r.offsetHz != 0 {
		setting += fmt.Sprintf(", offset %+.0f Hz", r.offsetHz)
	}
	r.show(doing, setting, err)
}

func (r *Radio) dial() (int64, error) {
	hz, err := r.receive.Get("f", 1)
	if err != nil {
		return 0, err
	}
	return int64(hz[0]), nil
}

func (r *Radio) step(t Target) (doing string, err error) {
	before := r.heardHz
	if r.heardHz, err = r.dial(); err != nil {
		return "", err
	}
	if t.Sat != r.sat {
		r.sat, r.offsetHz, r.toldHz = t.Sat, 0, 0
	}
	switch {
	case !r.State().Engaged:
		return "released", nil
	case t.Sat != "" && t.DownlinkHz == 0:
		return "no frequency known", nil
	case !t.due():
		return "waiting", nil
	}
	if turn := r.heardHz - before; r.toldHz != 0 && turn != 0 && max(turn, -turn) < maxOffsetHz && max(r.heardHz-r.toldHz, r.toldHz-r.heardHz) > dialSlackHz {
		r.offsetHz += float64(turn)
	}
	r.followCarrier(t)
	if hz := r.round(float64(t.DownlinkHz-r.settings.DownlinkConverterHz) + t.Look.DopplerHz(t.DownlinkHz) + r.offsetHz); hz != r.toldHz || r.heardHz != before {
		if err := r.receive.Set("F %d", hz); err != nil {
			return "", err
		}
		r.toldHz = hz
		if r.heardHz, err = r.dial(); err != nil {
			return "", err
		}
	}
	return "tracking", r.tuneUplink(t)
}

func (r *Radio) followCarrier(t Target) {
	if r.settings.AFC == "off" || math.Abs(t.CarrierErrorHz) < afcSlackHz || t.Now.Sub(r.afcAt).Abs() < afcInterval {
		return
	}
	// On the upper sideband tuning up lowers the pitch. Small steps keep the modem in lock.
	step := max(-100, min(100, t.CarrierErrorHz/2))
	if r.settings.AFC == "lsb" {
		step = -step
	}
	r.offsetHz, r.afcAt = r.offsetHz+step, t.Now
}

// tuneUplink goes against the Doppler shift, so that the signal arrives on frequency.
func (r *Radio) tuneUplink(t Target) error {
	hz := r.round(float64(t.UplinkHz-r.settings.UplinkConverterHz) - t.Look.DopplerHz(t.UplinkHz))
	if r.settings.Uplink == "off" || t.UplinkHz == 0 || hz == r.toldUpHz {
		return nil
	}
	command := "F %d"
	if r.settings.Uplink == "split" {
		if command = "I %d"; r.toldUpHz == 0 {
			if err := r.sending.Set("S 1 VFOB"); err != nil {
				return err
			}
		}
	}
	r.toldUpHz = hz
	return r.sending.Set(command, hz)
}

func (r *Radio) round(hz float64) int64 {
	return int64(math.Round(hz/float64(r.settings.StepHz))) * r.settings.StepHz
}

// Close hangs up.
func (r *Radio) Close() {
	r.receive.Close()
	r.sending.Close()
}
