//go:build !linux

package transmit

// setHangUp leaves it to the system what becomes of the lines of a closed port.
func setHangUp(string, bool) (done func()) { return func() {} }
