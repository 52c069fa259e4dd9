package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// testNow is the time of day in every test that runs a command in this process.
var testNow = time.Date(2026, 12, 21, 12, 0, 0, 0, time.UTC)

// result is how a command line ended.
type result struct {
	code           int
	stdout, stderr string
}

// newHome gives the test a home of its own, with the given config.toml unless that is empty.
func newHome(t *testing.T, configuration string) string {
	t.Helper()
	dir := t.TempDir()
	t.Setenv("BIRDWATCH_HOME", dir)
	if configuration != "" {
		writeFile(t, filepath.Join(dir, "config.toml"), configuration)
	}
	return dir
}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// invoke runs a command line in this process. Call newHome first.
func invoke(t *testing.T, stdin string, args ...string) result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	e := &env{stdin: strings.NewReader(stdin), stdout: &stdout, stderr: &stderr, now: func() time.Time { return testNow }}
	code := run(t.Context(), args, e)
	return result{code, stdout.String(), stderr.String()}
}

// succeed runs a command line that must work, and returns its standard output.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	r := invoke(t, "", args...)
	if r.code != exitOK {
		t.Fatalf("%v exited %d: %s", args, r.code, r.stderr)
	}
	return r.stdout
}

// refuse runs a command line that must end with the given code, and say each of the phrases.
func refuse(t *testing.T, code int, args []string, phrases ...string) {
	t.Helper()
	r := invoke(t, "", args...)
	if r.code != code {
		t.Errorf("%v exited %d, want %d: %s", args, r.code, code, r.stderr)
	}
	wantPhrases(t, r.stderr, phrases...)
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in:\n%s", phrase, text)
		}
	}
}

func TestMisuseExitsWithTwo(t *testing.T) {
	newHome(t, "")
	refuse(t, exitMisuse, []string{"--no-such-flag"}, "unknown flag", "birdwatch --help")
}

func TestTimeFlag(t *testing.T) {
	want := time.Date(2026, 12, 21, 18, 30, 0, 0, time.UTC)
	for _, text := range []string{
		"2026-12-21T18:30:00Z", "2026-12-21t19:30:00.000+01:00", "2026-12-21T18:30Z", "2026-12-21 18:30", " 2026-12-21 18:30:00 UTC",
	} {
		var f timeFlag
		if err := f.Set(text); err != nil || !f.Equal(want) {
			t.Errorf("%q gave %v, %v", text, f.Time, err)
		}
	}
	if err := new(timeFlag).Set("01/02/2026"); err == nil {
		t.Error("an ambiguous date was accepted")
	}
}
