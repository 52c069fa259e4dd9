package catalog

import (
	"cmp"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"birdwatch/assets"
	"birdwatch/decode/ax25"
	"birdwatch/decode/layout"
	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
	"birdwatch/decode/tomlfile"
)

// fileFormat is the version of the satellite file that this program reads.
const fileFormat = 1

// File is a satellite's file. The last element of its path, less ".toml", is the id.
type File struct {
	Path    string
	Content []byte
}

// document is all that a file may hold.
type document struct {
	Format int `toml:"format"`
	// Include names built-in layouts, whose frames follow the file's own and whose sets it may use.
	Include []string `toml:"include"`
	Satellite
	layout.Spec
}

// loader reads files that are to be held together.
type loader struct {
	// included are the layouts that it has read, which several satellites share.
	included map[string]layout.Spec
	// items and layouts are what the files so far have taken.
	items   int
	layouts layout.Budget
}

func (l *loader) parse(f File) (*Satellite, error) {
	var doc document
	source, err := tomlfile.Decode(f.Path, f.Content, &doc)
	if err != nil {
		return nil, err
	}
	l.items += source.Items()
	if l.items > maxItems {
		return nil, source.Locate(tooMuch(maxItems, "keys and list elements"))
	}
	s := &doc.Satellite
	s.ID = strings.TrimSuffix(strings.ToLower(text.Clean(path.Base(strings.ReplaceAll(f.Path, `\`, "/")))), ".toml")
	s.tidy()
	if doc.Format > fileFormat {
		return nil, source.Locate(tomlfile.Problemf("format", "is newer than this birdwatch reads (%d): upgrade birdwatch", fileFormat))
	}
	for _, check := range []func() error{doc.checkSizes, s.validate, s.validateFraming} {
		if err := check(); err != nil {
			return nil, source.Locate(err)
		}
	}
	if err := l.include(&doc); err != nil {
		return nil, source.Locate(err)
	}
	s.Layout, err = l.layouts.Compile(doc.Spec)
	return s, source.Locate(err)
}

func (l *loader) include(doc *document) error {
	sets := map[string][]layout.FieldSpec{}
	for _, name := range doc.Include {
		spec, read := l.included[name]
		if !read {
			content, err := fs.ReadFile(assets.Files, "layouts/"+name+".toml")
			if err != nil {
				return tomlfile.Problemf("include", "names no built-in layout: %q", name)
			}
			if _, err := tomlfile.Decode(name, content, &spec); err != nil {
				return err
			}
			l.included[name] = spec
		}
		doc.Frames = append(doc.Frames, spec.Frames...)
		maps.Copy(sets, spec.Sets)
	}
	maps.Copy(sets, doc.Sets)
	doc.Sets = sets
	return nil
}

// tidy fills in what a file may leave out, and makes its words safe to show.
func (s *Satellite) tidy() {
	s.Name, s.About, s.Since = cmp.Or(text.Clean(s.Name), strings.ToUpper(s.ID)), text.Clean(s.About), text.Clean(s.Since)
	s.Status, s.Payload = cmp.Or(s.Status, StatusActive), cmp.Or(s.Payload, "bytes")
	for i, mode := range s.Modes {
		s.Modes[i] = telemetry.Mode(strings.ToLower(string(mode)))
	}
	if len(s.Modes) > 0 {
		s.Framing = cmp.Or(s.Framing, FramingOf(s.Modes[0]))
	}
}

// FramingOf returns the framing that a mode usually carries, or "" for Morse and pictures.
func FramingOf(mode telemetry.Mode) Framing {
	switch mode {
	case "", telemetry.ModeCW, telemetry.ModeRobot36, telemetry.ModeAuto:
		return ""
	case telemetry.ModeP3:
		return FramingP3
	case telemetry.ModeFUNcube, telemetry.ModeCC1100:
		return FramingPlain
	case telemetry.ModeHADES50, telemetry.ModeHADES200, telemetry.ModeHADES800:
		return FramingHADES
	}
	return FramingAX25
}

func (s *Satellite) validate() error {
	known := telemetry.Modes()
	unknown := func(m telemetry.Mode) bool { return !slices.Contains(known, m) }
	switch {
	case len(s.Modes) == 0 || slices.ContainsFunc(s.Modes, unknown):
		return tomlfile.Problemf("modes", "must list one or more of %v", known)
	case s.UplinkMode != "" && unknown(s.UplinkMode):
		return tomlfile.Problemf("uplink_mode", "must be one of %v", known)
	case !slices.Contains([]Status{StatusActive, StatusSilent, StatusReentered, StatusStudy}, s.Status):
		return tomlfile.Problemf("status", `must be "active", "silent", "re-entered" or "study"`)
	case s.NORAD < 0:
		return tomlfile.Problemf("norad", "must be a catalogue number")
	case s.LongitudeDeg != nil && !(*s.LongitudeDeg >= -180 && *s.LongitudeDeg <= 360):
		return tomlfile.Problemf("longitude_deg", "must be in degrees east, from -180 to 360")
	case s.LongitudeDeg != nil && s.Orbit != nil:
		return tomlfile.Problemf("longitude_deg", "takes the place of [orbit]: give one or the other")
	case s.MeasurementBits < 0 || s.MeasurementBits > 1e9:
		return tomlfile.Problemf("measurement_bits", "must be from 1 to 1000000000")
	case s.Link.PowerW != nil && !(*s.Link.PowerW > 0):
		return tomlfile.Problemf("link.power_w", "must be above 0")
	}
	for key, hz := range map[string]int64{"downlink_hz": s.DownlinkHz, "uplink_hz": s.UplinkHz} {
		if hz != 0 && hz < 1e6 {
			return tomlfile.Problemf(key, "must be in hertz, as in 437_490_000")
		}
	}
	return nil
}

func (s *Satellite) validateFraming() error {
	switch {
	case !slices.Contains([]Framing{"", FramingAX25, FramingHADES, FramingP3, FramingPlain}, s.Framing):
		return tomlfile.Problemf("framing", `must be "ax25", "hades", "p3" or "plain"`)
	case !slices.Contains([]string{"bytes", "hex", "jas1"}, s.Payload):
		return tomlfile.Problemf("payload", `must be "bytes", "hex" or "jas1"`)
	case s.Framing == FramingHADES && (s.Address < 1 || s.Address > 15):
		return tomlfile.Problemf("address", "must be the low half of the type byte, from 1 to 15")
	}
	for i, call := range s.Callsigns {
		if _, err := ax25.ParseAddress(call); err != nil {
			return tomlfile.Under("callsigns", err)
		}
		s.Callsigns[i] = strings.ToUpper(strings.TrimSpace(call))
	}
	if _, err := ax25.ParseAddress(s.Mailbox); s.Mailbox != "" && err != nil {
		return tomlfile.Under("mailbox", err)
	}
	return nil
}
