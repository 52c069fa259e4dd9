package budget

import "time"

// An AX.25 frame adds two flags, two addresses, control, PID and FCS to its payload.
const (
	PayloadBits  = 2048
	OverheadBits = 160
)

// Mission is a satellite that stores measurements and sends them during passes.
type Mission struct {
	MeasurementBits int64
	BitsPerS        float64
	Period          time.Duration
}

// OrbitBits returns the volume that a number of measurements an orbit makes.
func (m Mission) OrbitBits(measurements int) int64 { return m.MeasurementBits * int64(measurements) }

// Framed returns a volume with its AX.25 overhead.
func Framed(bits int64) int64 { return bits + (bits+PayloadBits-1)/PayloadBits*OverheadBits }

// CapacityBits returns what a pass carries, overhead included.
func (m Mission) CapacityBits(pass time.Duration) int64 { return int64(m.BitsPerS * pass.Seconds()) }

// StoredBits returns the volume gathered during a wait, before overhead.
func (m Mission) StoredBits(measurements int, wait time.Duration) int64 {
	return int64(float64(m.OrbitBits(measurements)) * wait.Seconds() / m.Period.Seconds())
}

// MostMeasurements returns the most measurements an orbit that a pass can bring
// down, in frames, after a wait. A wait counts as at least one orbit.
func (m Mission) MostMeasurements(pass, wait time.Duration) int {
	payload := m.CapacityBits(pass) / (PayloadBits + OverheadBits) * PayloadBits
	return int(payload / m.StoredBits(1, max(wait, m.Period)))
}
