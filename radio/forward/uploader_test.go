package forward

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/internal/fulldisk"
	"birdwatch/radio/logbook"
)

// newOutbox returns a logbook in which some forms wait.
func newOutbox(t *testing.T, forms ...string) (book *logbook.Book, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "logbook.db")
	book = testenv.Must(logbook.Open(path))
	t.Cleanup(func() { _ = book.Close() })
	for _, form := range forms {
		if err := book.Add([]logbook.Entry{{Frame: heard, Upload: form}}); err != nil {
			t.Fatal(err)
		}
	}
	return book, path
}

// server stands in for the network. An answer of 0 is a failure to connect.
type server struct {
	answer  func(form string, r *http.Request) int
	posts   []string
	results []error
}

func (s *server) RoundTrip(r *http.Request) (*http.Response, error) {
	var form []byte
	if r.Body != nil {
		form = testenv.Must(io.ReadAll(r.Body))
	}
	s.posts = append(s.posts, string(form))
	status := s.answer(string(form), r)
	if status == 0 {
		return nil, errors.New("no route")
	}
	return &http.Response{StatusCode: status, Header: http.Header{"Location": {"/login"}}, Body: http.NoBody}, nil
}

// serve lets an uploader work for a while. It must be called on a fake clock.
func (s *server) serve(t *testing.T, outbox Outbox, length time.Duration) {
	ctx, stop := context.WithTimeout(t.Context(), length)
	defer stop()
	Uploader{
		SiDSSettings: SiDSSettings{URL: "http://127.0.0.1/?key=secret", Token: "secret"},
		Outbox:       outbox,
		Result:       func(err error) { s.results = append(s.results, err) },
		Transport:    s,
	}.Run(ctx)
}

func (s *server) expectPosts(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(s.posts, want) {
		t.Errorf("the server got %q, and not %q", s.posts, want)
	}
}

func TestTheQueueOutlastsFailuresAndRestarts(t *testing.T) {
	statuses := make(chan int, 1)
	sids := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		inBoth := r.PostFormValue("frame") == "AB01" && r.URL.Query().Get("frame") == "AB01"
		if r.Header.Get("Authorization") != "Token secret" || !inBoth {
			t.Errorf("the server got %v", r)
		}
		w.WriteHeader(<-statuses)
	}))
	defer sids.Close()
	book, path := newOutbox(t, "frame=AB01")
	for _, status := range []int{503, 401, 201} {
		if err := book.Close(); err != nil {
			t.Fatal(err)
		}
		book = testenv.Must(logbook.Open(path))
		statuses <- status
		var results []error
		done, _ := Uploader{
			SiDSSettings: SiDSSettings{URL: sids.URL, Token: "secret"},
			Outbox:       book,
			Result:       func(err error) { results = append(results, err) },
		}.Step(t.Context())
		taken := status == 201
		if len(results) != 1 || (results[0] == nil) != taken {
			t.Errorf("status %d was reported as %v", status, results)
		}
		_, left, err := book.NextUpload()
		if done != taken || (left == "") != taken || err != nil {
			t.Errorf("after status %d: done %v, left %q, %v", status, done, left, err)
		}
	}
	if err := book.Close(); err != nil {
		t.Error(err)
	}
}

func TestARejectedFrameIsSetAsideAndBlocksNone(t *testing.T) {
	for _, status := range []int{400, 413, 422} {
		synctest.Test(t, func(t *testing.T) {
			book, _ := newOutbox(t, "bad", "one", "two")
			s := server{answer: func(form string, _ *http.Request) int {
				if form == "bad" {
					return status
				}
				return http.StatusCreated
			}}
			s.serve(t, book, time.Second)
			s.expectPosts(t, "bad", "one", "two")
			if count := testenv.Must(book.SetAsideCount()); count != 1 || !errors.Is(s.results[0], ErrRejected) {
				t.Errorf("status %d: %d set aside, with the results %v", status, count, s.results)
			}
		})
	}
}

func TestAnyOtherFailureKeepsTheFrameAndTellsNoSecret(t *testing.T) {
	for _, status := range []int{0, 302, 401, 403, 404, 429, 500} {
		synctest.Test(t, func(t *testing.T) {
			book, _ := newOutbox(t, "one", "two")
			began := time.Now()
			s := server{answer: func(_ string, r *http.Request) int {
				if r.Method == http.MethodPost && time.Since(began) < 10*time.Second {
					return status
				}
				return http.StatusOK
			}}
			s.serve(t, book, 20*time.Second)
			s.expectPosts(t, "one", "one", "one", "one", "two") // at 0, 2, 6 and 14 seconds
			if said := fmt.Sprint(s.results); strings.Contains(said, "secret") || !strings.Contains(said, "kept for later") {
				t.Errorf("status %d was reported as %s", status, said)
			}
		})
	}
}

func TestAFormTooLongForTheQueryGoesInTheBodyAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		book, _ := newOutbox(t, "long")
		s := server{answer: func(_ string, r *http.Request) int {
			if r.URL.Query().Has("long") {
				return http.StatusRequestURITooLong
			}
			return http.StatusCreated
		}}
		s.serve(t, book, time.Second)
		if len(s.results) != 1 || s.results[0] != nil {
			t.Errorf("the results are %v", s.results)
		}
	})
}

func TestAFullDiskCausesNoSecondUpload(t *testing.T) {
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		synctest.Test(t, func(t *testing.T) {
			book, _ := newOutbox(t, "one", "two")
			s := server{answer: func(form string, _ *http.Request) int {
				if form == "one" {
					disk.Fill(0)
					time.AfterFunc(30*time.Second, disk.Free)
				}
				return http.StatusCreated
			}}
			s.serve(t, book, time.Minute)
			s.expectPosts(t, "one", "two")
			if strings.Count(fmt.Sprint(s.results), "waiting for the disk") != 1 {
				t.Errorf("the results are %v", s.results)
			}
		})
	})
}

// stubborn is an outbox that goes on giving a form which it has failed to strike off.
type stubborn struct{}

func (stubborn) NextUpload() (int64, string, error) { return 1, "one", nil }

func (stubborn) Uploaded(int64) error { return errors.New("the disk is full") }

func TestAnAnsweredFormIsNotSentAgainWhateverTheOutboxDoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := server{answer: func(string, *http.Request) int { return http.StatusCreated }}
		s.serve(t, stubborn{}, time.Hour)
		s.expectPosts(t, "one")
	})
}

func TestAStopWaitsAMomentForAnAnswer(t *testing.T) {
	for delay, wantLeft := range map[time.Duration]string{2 * time.Second: "two", time.Hour: "one"} {
		synctest.Test(t, func(t *testing.T) {
			book, _ := newOutbox(t, "one", "two")
			s := server{answer: func(_ string, r *http.Request) int {
				select {
				case <-time.After(delay):
					return http.StatusCreated
				case <-r.Context().Done():
					return 0
				}
			}}
			began := time.Now()
			s.serve(t, book, time.Second)
			_, left, _ := book.NextUpload()
			if took := time.Since(began); left != wantLeft || took > time.Second+stopGrace {
				t.Errorf("with an answer after %v, the stop came after %v and left %q", delay, took, left)
			}
		})
	}
}
