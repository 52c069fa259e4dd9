package keep

import (
	"net"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/station/internal/parttest"
)

// relayed gives frames to a keeper whose KISS server has a client. It returns what that client got, and the log.
func relayed(t *testing.T, findings ...identify.Finding) (got, log string) {
	o := optionsIn(t.TempDir(), nil)
	lines := make(chan string, 1000)
	o.Alerts = alerts.NewBoard(alerts.NewLog(time.Now, func(line string) { lines <- line }, ""))
	go o.Alerts.Run()
	o.KISSServer.Listen = testenv.FreePort(t)
	o.SiDS.URL = "http://sids.invalid/"
	o.Transport = &server{}
	k, stop := run(t, o)
	client := testenv.Must(net.Dial("tcp", k.relay.server.Address()))
	defer func() { _ = client.Close() }()
	testenv.Eventually(t, "the client", func() bool {
		clients, _ := k.relay.server.Counts()
		return clients == 1
	})
	for _, f := range findings {
		k.Heard(f)
	}
	k.Heard(fromISS("last"))

	buffer := make([]byte, 4096)
	for !strings.Contains(got, "last") {
		got += string(buffer[:testenv.Must(client.Read(buffer))])
	}
	stop()
	o.Alerts.Close()
	for len(lines) > 0 {
		log += <-lines
	}
	return got, log
}

func TestAFrameThatComesStraightBackIsNeitherPassedOnNorUploaded(t *testing.T) {
	var rounds []identify.Finding
	for _, delay := range []time.Duration{0, 0, 150 * time.Millisecond, time.Second} {
		f := fromISS("round")
		f.At = f.At.Add(delay)
		rounds = append(rounds, f)
	}
	got, log := relayed(t, rounds...)
	if strings.Count(got, "round") != 1 || strings.Count(log, "not uploaded") != 3 {
		t.Errorf("the client got %q, and the log says %q", got, log)
	}
	parttest.Says(t, log, "kiss_server")
}

func TestTheRelayPassesOnEachTransmissionOnce(t *testing.T) {
	otherInput := fromISS("repeat")
	otherInput.Repeat = true
	later := fromISS("again")
	later.At = later.At.Add(3 * time.Second)
	ownModem := fromISS("heard")
	ownModem.Report.Frame.Signal = &telemetry.Signal{}
	got, log := relayed(t, otherInput, ownModem, ownModem, fromISS("again"), later)
	twice := strings.Count(got, "again") == 2 && strings.Count(got, "heard") == 2
	if !twice || strings.Contains(got, "repeat") || strings.Contains(log, "not uploaded") {
		t.Errorf("the client got %q, and the log says %q", got, log)
	}
}
