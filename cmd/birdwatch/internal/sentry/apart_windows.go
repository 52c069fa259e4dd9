package sentry

import (
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/windows"
)

// apart keeps the sentry alive when the console's window is closed.
func apart() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: windows.DETACHED_PROCESS}
}

func ignoreSignals() { signal.Ignore(os.Interrupt) }
