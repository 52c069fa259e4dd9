//go:build unix

package sentry

import (
	"os/signal"
	"syscall"
)

// apart keeps the terminal's signals from the sentry.
func apart() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

func ignoreSignals() {
	signal.Ignore(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGABRT)
}
