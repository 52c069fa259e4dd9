// Package testenv finds the outside data and programs that some tests need.
//
// Where one is missing the test is skipped with a message, so that the suite
// passes on a plain machine. With CI=true it fails instead, so that CI cannot
// pass by skipping. The package is for this project's tests alone.
package testenv

import (
	"encoding/hex"
	"encoding/json"
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Root returns the top folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Data returns the path of a reference recording or table, such as
// "phase3/ao73.hex". They are other people's, so they lie beside the checkout.
func Data(tb testing.TB, name string) string {
	tb.Helper()
	path := filepath.Join(Root(), "..", "shared", "data", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Missing(tb, "reference data "+name)
	}
	return path
}

// ReadData returns the content of the file that [Data] names.
func ReadData(tb testing.TB, name string) []byte {
	tb.Helper()
	content, err := os.ReadFile(Data(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

// Program returns the path of a program that comes in the given Debian package.
func Program(tb testing.TB, name, debianPackage string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(tb, name+" (Debian package "+debianPackage+")")
	}
	return path
}

// Missing ends a test that cannot run without what is named.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("CI needs %s", what)
	}
	tb.Skipf("needs %s", what)
}

// ReadJSON decodes the file that [Data] names.
func ReadJSON(tb testing.TB, name string, into any) {
	tb.Helper()
	if err := json.Unmarshal(ReadData(tb, name), into); err != nil {
		tb.Fatal(err)
	}
}

// Hex returns the bytes that hex digits spell, with any white space between them.
func Hex(tb testing.TB, digits string) []byte {
	tb.Helper()
	data, err := hex.DecodeString(strings.Join(strings.Fields(digits), ""))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

// Must returns a function's result, and panics at its error. It is for setting a test up.
func Must[T any](result T, err error) T {
	if err != nil {
		panic(err)
	}
	return result
}

// Refuses fails unless there is an error that says each of the phrases.
func Refuses(tb testing.TB, err error, phrases ...string) {
	tb.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			tb.Errorf("the error is %v, and should say %q", err, phrase)
		}
	}
}

// Near fails unless a figure is within a tolerance of another.
func Near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s is %g, want %g within %g", what, got, want, tolerance)
	}
}

// Seed makes the property tests of a package the same on every run. Call it from TestMain.
func Seed(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}
