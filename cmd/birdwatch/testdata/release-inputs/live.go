// This adds to a logbook what a station stores only on the air: a live frame with its bearings and
// its upload, a frame that was sent, and a pass. It is run in the release's source, with that code.
package main

import (
	"log"
	"os"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/logbook"
	"birdwatch/radio/view"
)

func main() {
	book, err := logbook.Open(os.Args[1])
	check(err)
	var heard logbook.Entry
	check(book.Each(logbook.Query{Sat: "iss"}, func(e logbook.Entry) error {
		heard = e
		return nil
	}))
	aos := time.Date(2026, 12, 22, 2, 9, 0, 0, time.UTC)
	heard.Frame.Origin = telemetry.OriginLive
	heard.Frame.Time = aos.Add(time.Minute)
	heard.AzimuthDeg = new(201.5)
	heard.ElevationDeg = new(14.25)

	sent := heard
	sent.Sent = true
	sent.Frame.Time = aos.Add(2 * time.Minute)
	sent.Frame.Signal = nil

	heard.Upload = "noradID=25544&source=N0CALL"
	check(book.Add([]logbook.Entry{heard, sent}))
	check(book.AddPass(view.PassSummary{
		Sat:         "iss",
		AOS:         aos,
		LOS:         aos.Add(9 * time.Minute),
		Frames:      1,
		BestEbN0DB:  21.5,
		WorstEbN0DB: 12.5,
		HasEbN0:     true,
		Alarms:      []string{"Battery low", "Too warm"},
	}))
	check(book.Close())
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
