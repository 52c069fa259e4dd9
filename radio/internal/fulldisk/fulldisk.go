// Package fulldisk gives tests a disk that they can fill, without being root.
//
// It limits the size of the process's files. As on a full disk, the write that crosses the limit is cut short
// and the next is refused.
package fulldisk

import (
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"testing"
	"time"
)

// childVariable marks the process that a test has to itself.
const childVariable = "BIRDWATCH_TEST_FULL_DISK"

// Disk is every disk that the process writes to.
type Disk struct{ t *testing.T }

// Run runs the body of a top-level test in a process of its own, since the limit would also stop go test's own files.
func Run(t *testing.T, body func(Disk)) {
	t.Helper()
	if !supported {
		t.Skip("this system cannot limit the size of files")
	}
	if os.Getenv(childVariable) != "" {
		disk := Disk{t: t}
		defer disk.Free()
		body(disk)
		return
	}
	child := exec.CommandContext(t.Context(), os.Args[0], childFlags(t)...)
	child.Env = append(os.Environ(), childVariable+"=1")
	output, err := child.CombinedOutput()
	if err != nil {
		t.Error(err)
	}
	t.Logf("%s", output)
}

func childFlags(t *testing.T) []string {
	var timeout time.Duration // none
	if deadline, has := t.Deadline(); has {
		timeout = time.Until(deadline) * 9 / 10 // so that its stacks are seen
	}
	return []string{
		"-test.v",
		"-test.run=^" + regexp.QuoteMeta(t.Name()) + "$",
		"-test.timeout=" + timeout.String(),
		"-test.short=" + strconv.FormatBool(testing.Short()),
	}
}

// Fill lets no file be written beyond a size.
func (d Disk) Fill(fileBytes uint32) {
	if err := limitFiles(fileBytes); err != nil {
		d.t.Errorf("cannot fill the disk: %v", err)
	}
}

// Free makes room again.
func (d Disk) Free() {
	if err := liftLimit(); err != nil {
		d.t.Errorf("cannot free the disk: %v", err)
	}
}
