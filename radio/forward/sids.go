package forward

import (
	"fmt"
	"math"
	"net/url"
	"strconv"
	"strings"

	"birdwatch/decode/telemetry"
	"birdwatch/decode/tomlfile"
	"birdwatch/tracking/place"
)

// SiDSSettings is the [sids] table. While URL is empty nothing is uploaded.
type SiDSSettings struct {
	URL   string `toml:"url"`
	Token string `toml:"token"`
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s SiDSSettings) Validate() error {
	if s.URL != "" && !isWebAddress(s.URL) {
		return tomlfile.Problemf("url", `must be a URL, such as "https://db.satnogs.org/api/telemetry/"`)
	}
	if strings.ContainsFunc(s.Token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return tomlfile.Problemf("token", "must be one word of ASCII")
	}
	return nil
}

func isWebAddress(text string) bool {
	u, err := url.Parse(text)
	if err != nil || u.Host == "" {
		return false
	}
	return u.Scheme == "http" || u.Scheme == "https"
}

// Form returns the upload of a frame, or "" if it must not be uploaded: only one heard live and whole may be.
func Form(f telemetry.Frame, norad int, call string, at place.Place) string {
	liveAndWhole := f.Origin == telemetry.OriginLive && f.Check == telemetry.CheckOK
	if !liveAndWhole || f.Time.IsZero() || norad == 0 || call == "" {
		return ""
	}
	return url.Values{
		"noradID":   {strconv.Itoa(norad)},
		"source":    {call},
		"timestamp": {f.Time.UTC().Format("2006-01-02T15:04:05.000Z")},
		"frame":     {fmt.Sprintf("%X", f.Bytes)},
		"locator":   {"longLat"},
		"longitude": {angle(at.LonDeg, "E", "W")},
		"latitude":  {angle(at.LatDeg, "N", "S")},
	}.Encode()
}

// angle writes a letter for the sign.
func angle(degrees float64, positive, negative string) string {
	letter := positive
	if degrees < 0 {
		letter = negative
	}
	return fmt.Sprintf("%.5f%s", math.Abs(degrees), letter)
}
