package forward

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/decode/tomlfile"
	"birdwatch/radio/retry"
	"birdwatch/tracking/place"
)

// The wait after a failed upload doubles between these.
const firstWait, longestWait = 2 * time.Second, 15 * time.Minute

// SiDSSettings is the [sids] table. While URL is empty nothing is uploaded.
type SiDSSettings struct {
	URL   string `toml:"url"`
	Token string `toml:"token"`
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s SiDSSettings) Validate() error {
	if u, err := url.Parse(s.URL); s.URL != "" && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https") {
		return tomlfile.Problemf("url", `must be a URL, such as "https://db.satnogs.org/api/telemetry/"`)
	}
	if strings.ContainsFunc(s.Token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return tomlfile.Problemf("token", "must be one word of ASCII")
	}
	return nil
}

// Form returns the upload of a frame, or "" if it must not be uploaded: only one heard live and whole may be.
func Form(f telemetry.Frame, norad int, call string, at place.Place) string {
	if f.Origin != telemetry.OriginLive || f.Check != telemetry.CheckOK || f.Time.IsZero() || norad == 0 || call == "" {
		return ""
	}
	angle := func(degrees float64, positive, negative string) string {
		if degrees < 0 {
			positive = negative
		}
		return fmt.Sprintf("%.5f%s", math.Abs(degrees), positive)
	}
	return url.Values{
		"noradID": {strconv.Itoa(norad)}, "source": {call}, "timestamp": {f.Time.UTC().Format("2006-01-02T15:04:05.000Z")},
		"frame": {fmt.Sprintf("%X", f.Bytes)}, "locator": {"longLat"}, "longitude": {angle(at.LonDeg, "E", "W")}, "latitude": {angle(at.LatDeg, "N", "S")},
	}.Encode()
}

// Outbox is a queue of forms that outlasts the program.
type Outbox interface {
	NextUpload() (id int64, form string, err error)
	Uploaded(id int64) error
}

// ErrRejected is the cause when the server will never take a frame, which then leaves the queue.
var ErrRejected = errors.New("the SiDS server rejected a frame")

// Uploader empties an outbox.
type Uploader struct {
	SiDSSettings
	Outbox Outbox
	// Result is told how each attempt went.
	Result func(error)
}

// Run uploads until ctx ends.
func (u Uploader) Run(ctx context.Context) {
	for backoff := firstWait; ctx.Err() == nil; {
		switch sent, err := u.Step(ctx); {
		case err != nil:
			_ = retry.Sleep(ctx, backoff) // the loop sees the end
			backoff = min(2*backoff, longestWait)
		case sent:
			backoff = firstWait
		default:
			_ = retry.Sleep(ctx, time.Second)
		}
	}
}

// Step deals with the oldest form, if there is one. After an error that form is still queued.
func (u Uploader) Step(ctx context.Context) (done bool, err error) {
	id, form, err := u.Outbox.NextUpload()
	if err != nil || form == "" {
		return false, err
	}
	if err = u.post(ctx, form); ctx.Err() == nil {
		u.Result(err)
	}
	if err != nil && !errors.Is(err, ErrRejected) {
		return false, err
	}
	return true, u.Outbox.Uploaded(id)
}

// post sends the form in both the query and the body, since servers differ on where they look.
func (u Uploader) post(ctx context.Context, form string) error {
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, u.URL, strings.NewReader(form))
	if err != nil {
		return err
	}
	request.URL.RawQuery = strings.TrimPrefix(request.URL.RawQuery+"&"+form, "&")
	if request.Header.Set("Content-Type", "application/x-www-form-urlencoded"); u.Token != "" {
		request.Header.Set("Authorization", "Token "+u.Token)
	}
	// A redirect would turn the POST into a GET, whose success means nothing.
	client := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := client.Do(request)
	if err != nil { // without the URL, which may hold a secret
		return fmt.Errorf("cannot reach the SiDS server (%w); frames are kept for later", cmp.Or(errors.Unwrap(err), err))
	}
	defer func() { _ = response.Body.Close() }()
	_, _ = io.CopyN(io.Discard, response.Body, 1<<16) // so that the connection can serve again
	switch code := response.StatusCode; {
	case code/100 == 2:
		return nil
	case code == http.StatusBadRequest || code == http.StatusRequestURITooLong:
		return ErrRejected
	}
	return fmt.Errorf("the SiDS server answers %d; frames are kept for later: check the url and token", response.StatusCode)
}
