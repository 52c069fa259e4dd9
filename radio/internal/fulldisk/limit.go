//go:build linux || darwin

package fulldisk

import "syscall"

const supported = true

func limitFiles(fileBytes uint32) error {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
		return err
	}
	limit.Cur = uint64(fileBytes)
	return syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)
}

func liftLimit() error {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
		return err
	}
	limit.Cur = limit.Max
	return syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)
}
