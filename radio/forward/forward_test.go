package forward

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/logbook"
	"birdwatch/tracking/place"
)

var heard = telemetry.Frame{Bytes: []byte{0xAB, 1}, Check: telemetry.CheckOK, Origin: telemetry.OriginLive, Time: time.Date(2014, 5, 1, 10, 21, 33, 560e6, time.UTC)}

func form(f telemetry.Frame) string {
	return Form(f, 39444, "N0CALL", place.Place{LatDeg: 49.73145, LonDeg: -8.95564})
}

func TestOnlyLiveWholeFramesAreUploaded(t *testing.T) {
	const want = "frame=AB01&latitude=49.73145N&locator=longLat&longitude=8.95564W&noradID=39444&source=N0CALL&timestamp=2014-05-01T10%3A21%3A33.560Z"
	if got := form(heard); got != want {
		t.Errorf("got %s", got)
	}
	repaired, unchecked, replayed, simulated := heard, heard, heard, heard
	repaired.Check, unchecked.Check, replayed.Origin, simulated.Origin = telemetry.CheckRepaired, telemetry.CheckNone, telemetry.OriginReplay, telemetry.OriginSimulated
	if got := form(repaired) + form(unchecked) + form(replayed) + form(simulated); got != "" {
		t.Errorf("would upload %s", got)
	}
}

func TestTheQueueOutlastsFailuresAndRestarts(t *testing.T) {
	codes := make(chan int, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Token secret" || r.PostFormValue("frame") != "AB01" || r.URL.Query().Get("source") != "N0CALL" {
			t.Errorf("the server got %v", r)
		}
		w.WriteHeader(<-codes)
	}))
	defer server.Close()
	path := filepath.Join(t.TempDir(), "logbook.db")
	book := testenv.Must(logbook.Open(path))
	if err := errors.Join(book.Add(slices.Repeat([]logbook.Entry{{Frame: heard, Upload: form(heard)}}, 2)), book.Close()); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		code int
		done bool
	}{{503, false}, {401, false}, {201, true}, {400, true}} {
		book = testenv.Must(logbook.Open(path))
		codes <- c.code
		done, _ := Uploader{SiDSSettings: SiDSSettings{server.URL, "secret"}, Outbox: book, Result: func(err error) {
			if (err == nil) != (c.code == 201) || strings.Contains(fmt.Sprint(err), "secret") {
				t.Errorf("status %d was reported as %v", c.code, err)
			}
		}}.Step(t.Context())
		if _, left, _ := book.NextUpload(); done != c.done || (left == "") != (c.code == 400) || book.Close() != nil {
			t.Errorf("after status %d: done %v, left %q", c.code, done, left)
		}
	}
}

func TestAClientThatStopsReadingIsDroppedAndHoldsNobodyUp(t *testing.T) {
	s := testenv.Must(ListenKISS("127.0.0.1:0"))
	go s.Serve(t.Context())
	stuck := testenv.Must(net.Dial("tcp", s.Address()))
	defer func() { _ = stuck.Close() }()
	testenv.Eventually(t, "the client", func() bool { clients, _ := s.Counts(); return clients == 1 })
	testenv.Eventually(t, "the hang-up", func() bool {
		for range 100 {
			s.Send(make([]byte, 4000))
		}
		clients, dropped := s.Counts()
		return clients == 0 && dropped > 0
	})
}
