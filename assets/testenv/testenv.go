// Package testenv finds the outside data and programs that some tests need.
//
// Where one is missing the test is skipped with a message, so that the suite
// passes on a plain machine. With CI=true it fails instead, so that CI cannot
// pass by skipping. The package is for this project's tests alone.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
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
