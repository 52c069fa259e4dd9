package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/kiss"
)

func rows(t *testing.T, args ...string) (all []map[string]any) {
	t.Helper()
	for line := range strings.Lines(succeed(t, append(args, "--json")...)) {
		var row map[string]any
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatalf("%v: %s", err, line)
		}
		all = append(all, row)
	}
	return all
}

func TestMistakesNameTheCauseAndTheRemedy(t *testing.T) {
	home := newHome(t, "")
	for _, c := range []struct {
		code         int
		line, phrase string
	}{
		{exitFailed, "", "'birdwatch serve'"}, {exitMisuse, "pases", "did you mean passes"}, {exitMisuse, "decode", "arg"}, {exitMisuse, "decode --mode psk x", "bpsk1200"},
		{exitMisuse, "decode --sat ao-4 x", "birdwatch sats"}, {exitFailed, "decode missing.wav", "no such file"}, {exitFailed, "decode kiss:/dev/none@9600", "birdwatch devices"},
		{exitMisuse, "passes", "--at"}, {exitMisuse, "passes --at 95,0", "latitude"}, {exitMisuse, "passes --at JO32 --hours 1e9", "a year"}, {exitFailed, "look --sat uresat-1 --at JO32", "re-entered"},
		{exitFailed, "link --sat fo-12", "gain_dbi"}, {exitMisuse, "move e2e4 --hex", "--call"}, {exitMisuse, "move e2e9 --hex --call N0CALL", "squares"}, {exitMisuse, "move e2e4", "hex"},
		{exitMisuse, "export --format xls", "csv"}, {exitMisuse, "serve", "--input"}, {exitMisuse, "simulate --sat iss", "wav"}, {exitMisuse, "--colour 7", "none"},
	} {
		refuse(t, c.code, append([]string{}, strings.Fields(c.line)...), c.phrase)
	}
	if entries := testenv.Must(os.ReadDir(home)); len(entries) > 0 {
		t.Errorf("they left %v behind", entries)
	}
	refuse(t, exitFailed, []string{"move", "e2e4", "--send", "--yes"}, "callsign")
	newHome(t, "call = 'N0CALL'")
	refuse(t, exitFailed, []string{"move", "e2e4", "--send", "--yes"}, "[transmit]")
	newHome(t, "call = 'N0CALL'\n[transmit]\nvia = 'kiss'")
	refuse(t, exitFailed, []string{"move", "e2e4", "--send"}, "re-entered", "--yes")
	refuse(t, exitFailed, []string{"move", "e2e4", "--send", "--yes"}, "ordinary TNC")
}

func TestInit(t *testing.T) {
	home := newHome(t, "")
	if r := invoke(t, "n0call\n52 49 N, 6 24 E\nudp:7355\niss, AO73\n", "init"); r.code != exitOK {
		t.Fatal(r)
	}
	wantPhrases(t, succeed(t, "passes"), "ISS", "AO-73")
	wantPhrases(t, succeed(t, "move", "C2C4", "--hex"), "a7ce36637daa965accc08b")
	refuse(t, exitFailed, []string{"init"}, "--force")
	if r := invoke(t, "N0CALL\nnowhere\n", "init", "--force"); r.code != exitMisuse || !bytes.Contains(testenv.Must(os.ReadFile(filepath.Join(home, "config.toml"))), []byte("udp:7355")) {
		t.Errorf("a bad answer: %+v", r)
	}
}

func TestAMoveAsAudioAndAsAnotherFileOnTheSameLine(t *testing.T) {
	dir := newHome(t, "[transmit]\none_hz = 2100\nzero_hz = 1100")
	wav, hexFile := filepath.Join(dir, "move.wav"), writeFile(t, filepath.Join(dir, "move.txt"), succeed(t, "move", "c2c4", "--call", "N0CALL", "--hex"))
	succeed(t, "move", "Nf3", "--call", "N0CALL/P", "--wav", wav)
	got := rows(t, "decode", wav, hexFile)
	if len(got) != 2 || got[0]["summary"] != "N0CALL plays g1f3" || got[0]["mode"] != "hades50" || got[0]["time"] != nil || got[1]["hex"] != "a74e3043414c4c2224" || got[1]["check"] != "ok" {
		t.Errorf("got %v", got)
	}
	if got := rows(t, "decode", "--start", "2024-05-30 12:00", wav); !strings.HasPrefix(fmt.Sprint(got[0]["time"]), "2024-05-30T12:00:01") {
		t.Errorf("with a start: %v", got[0]["time"])
	}
}

func TestPasses(t *testing.T) {
	newHome(t, "")
	if got := rows(t, "passes", "--sat", "QO100", "--at", "-33.9,18.4"); len(got) != 1 || got[0]["always_up"] != true {
		t.Errorf("QO-100: %v", got)
	}
	for sat, phrase := range map[string]string{"uresat-1": "re-entered 2025-02-13", "43700": "never rises"} {
		if r := invoke(t, "", "passes", "--sat", sat, "--at", "CM87"); r.code != exitOK || r.stdout != "" || !strings.Contains(r.stderr, phrase) {
			t.Errorf("%s: %+v", sat, r)
		}
	}
	calendar := succeed(t, "passes", "--sat", "iss", "--at", "JO32", "--ical")
	if n := len(rows(t, "passes", "--sat", "iss", "--at", "JO32")); n == 0 || strings.Count(calendar, "\r\nBEGIN:VEVENT\r\n") != n {
		t.Errorf("%d passes, and:\n%s", n, calendar)
	}
	succeed(t, "elements", "import", testenv.Data(t, "orbits/sample_omm.xml"))
	if got := rows(t, "look", "--sat", "vanguard 1", "--at", "JO32"); got[0]["sat"] != "5" || got[0]["doppler_hz"] != nil {
		t.Errorf("from its elements alone: %v", got)
	}
}

func TestLinkAndPlan(t *testing.T) {
	newHome(t, "[link]\ngain_dbi = 18")
	var got linkRow
	if err := json.Unmarshal([]byte(succeed(t, "link", "--sat", "atmocube", "--el", "15", "--json")), &got); err != nil {
		t.Fatal(err)
	}
	testenv.Near(t, "the margin with 3 dB more antenna", got.Downlink.MarginDB, 2.94+3, 0.1)
	wantPhrases(t, succeed(t, "plan", "--sat", "atmocube", "--from", "2005-12-05", "--days", "162", "--min-el", "20"), "Wait, min   91", "311424 bits")
}

func TestTheLogbookGoesOutInEveryFormatAndComesBack(t *testing.T) {
	dir := newHome(t, "")
	archive := testenv.Data(t, "phase3/O13_1.TLM")
	for _, want := range []string{"1181 added", "0 added"} {
		wantPhrases(t, invoke(t, "", "decode", "--log", archive).stderr, want)
	}
	dated := []string{"export", "--sat", "ao-13", "--from", "1988-06-16", "--to", "1988-06-17"}
	want := strings.Count(succeed(t, dated...), "\n")
	for _, format := range []string{"kiss", "satnogs", "tlm"} {
		file := writeFile(t, filepath.Join(dir, "out"), succeed(t, append(dated, "--format", format)...))
		if got := rows(t, "decode", file); want == 0 || len(got) != want || got[0]["sat"] != "ao-13" || (got[0]["time"] == nil) != (format == "tlm") {
			t.Errorf("%s: %d frames of %d", format, len(got), want)
		}
	}
	if table := testenv.Must(csv.NewReader(strings.NewReader(succeed(t, append(dated, "--format", "csv")...))).ReadAll()); len(table) != want+1 || len(table[0]) < 256 {
		t.Errorf("CSV of %d rows", len(table))
	}
}

func TestASimulatedFileIsMarkedAndNeverLogged(t *testing.T) {
	wav := filepath.Join(newHome(t, ""), "sim.wav")
	succeed(t, "simulate", "--sat", "fo-12", "--wav", wav, "--seconds", "15", "--ebn0", "12", "--drift", "5", "--rate", "11025")
	got := rows(t, "decode", "--log", wav)
	if len(got) != 2 || got[0]["simulated"] != true || succeed(t, "export") != "" {
		t.Fatalf("got %v", got)
	}
	ebN0DB, _ := got[0]["ebn0_db"].(float64)
	testenv.Near(t, "Eb/N0", ebN0DB, 12, 1)
}

func TestTheSoundmodemLogOverKISS(t *testing.T) {
	dir := newHome(t, "")
	var wire []byte
	for line := range strings.Lines(string(testenv.ReadData(t, "hades/hades-sa_soundmodem_kiss.log"))) {
		if words := strings.Fields(line); words[0] != "#" {
			wire = kiss.Append(wire, kiss.Data, testenv.Hex(t, words[5]))
		}
	}
	server := testenv.Must(net.Listen("tcp", "127.0.0.1:0"))
	go func() {
		conn := testenv.Must(server.Accept())
		_, _ = io.ReadFull(conn, make([]byte, 3))
		_, _ = conn.Write(wire)
		_ = errors.Join(conn.Close(), server.Close())
	}()
	kinds := map[any]int{}
	for _, row := range rows(t, "decode", "--sat", "hades-sa", "--out", dir, "kiss:"+server.Addr().String()) {
		kinds[row["kind"]]++
	}
	// The unknown one is a picture packet with a bit of its address wrong.
	if want := (map[any]int{"voice": 48, "link test": 5, "image": 2, "unknown": 1, "temperatures": 1, "deployment": 1}); !maps.Equal(kinds, want) {
		t.Errorf("got %v", kinds)
	}
	if saved := testenv.Must(os.ReadFile(filepath.Join(dir, "hades-sa-image.raw"))); len(saved) != 2*251 {
		t.Errorf("%d bytes of picture packets", len(saved))
	}
}
