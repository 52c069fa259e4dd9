package transmit

import "golang.org/x/sys/unix"

// setHangUp says whether the system is to lower RTS and DTR when a port is closed, as it is when a process ends.
// Done is to be called once the port has been opened for use, so that the lines rise only once.
func setHangUp(path string, lower bool) (done func()) {
	fd, err := unix.Open(path, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return func() {} // opening it for use says why
	}
	if modes, err := unix.IoctlGetTermios(fd, unix.TCGETS); err == nil {
		modes.Cflag &^= unix.HUPCL
		if lower {
			modes.Cflag |= unix.HUPCL
		}
		_ = unix.IoctlSetTermios(fd, unix.TCSETS, modes) // keying works without it
	}
	return func() { _ = unix.Close(fd) }
}
