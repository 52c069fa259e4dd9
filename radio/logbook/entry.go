package logbook

import (
	"cmp"
	"hash/fnv"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
)

// Entry is a frame as it is stored.
type Entry struct {
	Frame     telemetry.Frame
	Sat, Kind string
	// Sent marks a frame that this station transmitted.
	Sent bool
	// AzimuthDeg and ElevationDeg are nil when the satellite was not being tracked.
	AzimuthDeg, ElevationDeg *float64
	// Upload, unless empty, goes into the outbox together with the frame.
	Upload string
}

// Report decodes an entry by today's catalogue.
func (e Entry) Report(c *catalog.Catalog) telemetry.Report {
	sat, _ := c.Find(e.Sat) // nil if it has none, or that has left the catalogue
	r, err := c.Decode(e.Frame, sat)
	if err != nil {
		r = telemetry.Report{Frame: e.Frame, Kind: catalog.KindUnknown}
	}
	r.Sat = cmp.Or(r.Sat, e.Sat)
	return r
}

// insertFrame takes [Entry.arguments].
const insertFrame = `INSERT INTO frames
	(time_ms, digest, sat, kind, mode, verdict, origin, sent, bytes, ebn0_db, carrier_hz, azimuth_deg, elevation_deg)
	SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13`

func (e Entry) arguments() []any {
	f := e.Frame
	if f.Bytes == nil {
		f.Bytes = []byte{} // NULL would be refused, and its whole batch with it
	}
	var ebN0DB, carrierHz *float64
	if f.Signal != nil {
		carrierHz = &f.Signal.CarrierHz
		if f.Signal.HasEbN0 {
			ebN0DB = &f.Signal.EbN0DB
		}
	}
	return []any{
		millis(f.Time), digest(f.Bytes), e.Sat, e.Kind, string(f.Mode), string(f.Check), string(f.Origin), e.Sent,
		f.Bytes, ebN0DB, carrierHz, e.AzimuthDeg, e.ElevationDeg,
	}
}

func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

func digest(data []byte) int64 {
	h := fnv.New64a()
	_, _ = h.Write(data) // a hash cannot fail
	return int64(h.Sum64())
}
