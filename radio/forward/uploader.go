package forward

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"birdwatch/radio/retry"
)

const (
	// The wait after a failed upload doubles between these.
	firstWait, longestWait = 2 * time.Second, 15 * time.Minute
	// idleWait is the wait for an outbox that is empty or failing.
	idleWait    = time.Second
	postTimeout = 30 * time.Second
	// stopGrace is how long a stop waits for the answer to a form that is on its way, lest it be sent again.
	stopGrace = 2 * time.Second
)

// Outbox is a queue of forms that outlasts the program.
type Outbox interface {
	NextUpload() (id int64, form string, err error)
	Uploaded(id int64) error
}

// keeper is an [Outbox] that keeps rejected forms. Any other is told that they have been uploaded.
type keeper interface {
	SetAside(id int64, reason string) error
}

// ErrRejected is the cause when the server will never take a frame, which then leaves the queue.
var ErrRejected = errors.New("the SiDS server rejected a frame")

// Uploader empties an outbox.
type Uploader struct {
	SiDSSettings
	Outbox Outbox
	// Result is told how each attempt went.
	Result func(error)
	// Transport carries the requests. Nil means [http.DefaultTransport].
	Transport http.RoundTripper
}

// Run uploads until ctx ends. A form that the server has answered is not sent again, whatever the outbox does.
func (u Uploader) Run(ctx context.Context) {
	backoff := firstWait
	for ctx.Err() == nil {
		id, form := u.awaitForm(ctx)
		if form == "" {
			return
		}
		answer := u.send(ctx, form)
		if !isFinal(answer) {
			_ = retry.Sleep(ctx, backoff) // the loop sees the end
			backoff = min(2*backoff, longestWait)
			continue
		}
		backoff = firstWait
		u.insist(ctx, func() error { return u.strikeOff(id, answer) })
	}
}

// awaitForm returns the oldest form once there is one, or "" when ctx ends.
func (u Uploader) awaitForm(ctx context.Context) (id int64, form string) {
	for {
		u.insist(ctx, func() (err error) {
			id, form, err = u.Outbox.NextUpload()
			return err
		})
		if ctx.Err() != nil {
			return 0, ""
		}
		if form != "" {
			return id, form
		}
		_ = retry.Sleep(ctx, idleWait) // the loop sees the end
	}
}

// insist does something to the outbox until that succeeds or ctx ends, and reports a failure and its end.
func (u Uploader) insist(ctx context.Context, do func() error) {
	err := do()
	if err == nil {
		return
	}
	u.Result(fmt.Errorf("uploads are waiting for the disk: %w", err))
	for ctx.Err() == nil {
		_ = retry.Sleep(ctx, idleWait) // the end gets a last try
		if do() == nil {
			u.Result(nil)
			return
		}
	}
}

// Step deals with the oldest form, if there is one. Unless it is done, that form is still queued.
func (u Uploader) Step(ctx context.Context) (done bool, err error) {
	id, form, err := u.Outbox.NextUpload()
	if err != nil || form == "" {
		return false, err
	}
	answer := u.send(ctx, form)
	if !isFinal(answer) {
		return false, answer
	}
	return true, u.strikeOff(id, answer)
}

func isFinal(answer error) bool { return answer == nil || errors.Is(answer, ErrRejected) }

func (u Uploader) strikeOff(id int64, answer error) error {
	outbox, keeps := u.Outbox.(keeper)
	if answer != nil && keeps {
		return outbox.SetAside(id, answer.Error())
	}
	return u.Outbox.Uploaded(id)
}

// send posts a form, and reports how that went.
func (u Uploader) send(ctx context.Context, form string) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	posting, cancel := context.WithTimeout(context.WithoutCancel(ctx), postTimeout)
	defer cancel()
	forget := context.AfterFunc(ctx, func() {
		_ = retry.Sleep(posting, stopGrace) // either way it is over
		cancel()
	})
	defer forget()
	err := u.post(posting, form)
	if ctx.Err() == nil {
		u.Result(err)
	}
	return err
}

// post sends the form in both the query and the body, since servers differ on where they look.
// A query too long for the server is left out.
func (u Uploader) post(ctx context.Context, form string) error {
	status, err := u.request(ctx, form, form)
	if status == http.StatusRequestURITooLong || status == http.StatusRequestHeaderFieldsTooLarge {
		status, err = u.request(ctx, "", form)
	}
	switch {
	case err != nil:
		return fmt.Errorf("cannot reach the SiDS server (%w); frames are kept for later", withoutURL(err))
	case status/100 == 2:
		return nil
	case blamesTheFrame(status):
		return fmt.Errorf("%w with status %d; it has been set aside", ErrRejected, status)
	}
	return fmt.Errorf("the SiDS server answers %d; frames are kept for later: check the url and token", status)
}

// blamesTheFrame tells a refusal of one form from those that a new url, a new token or patience would cure.
func blamesTheFrame(status int) bool {
	switch status {
	case http.StatusBadRequest, http.StatusConflict, http.StatusRequestEntityTooLarge, http.StatusRequestURITooLong,
		http.StatusUnsupportedMediaType, http.StatusUnprocessableEntity, http.StatusRequestHeaderFieldsTooLarge,
		http.StatusUnavailableForLegalReasons:
		return true
	}
	return false
}

func (u Uploader) request(ctx context.Context, query, body string) (status int, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, u.URL, strings.NewReader(body))
	if err != nil {
		return 0, err
	}
	request.URL.RawQuery = strings.Trim(request.URL.RawQuery+"&"+query, "&")
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if u.Token != "" {
		request.Header.Set("Authorization", "Token "+u.Token)
	}
	client := http.Client{
		Transport: u.Transport,
		// A redirect would turn the POST into a GET, whose success means nothing.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, err
	}
	defer func() { _ = response.Body.Close() }()
	_, _ = io.CopyN(io.Discard, response.Body, 1<<16) // so that the connection can serve again
	return response.StatusCode, nil
}

// withoutURL returns the cause of a failed request, since its URL may hold a secret.
func withoutURL(err error) error {
	var failed *url.Error
	if errors.As(err, &failed) {
		return failed.Err
	}
	return err
}
