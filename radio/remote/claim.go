package remote

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
)

// ErrTaken says that another station is running on the same home.
var ErrTaken = errors.New("another station is running on this home")

// maxSocketPath is the longest path of a Unix socket on macOS, the strictest system.
const maxSocketPath = 103

// Claim is the right to be the one station of a home, and the socket that viewers find it on.
type Claim struct {
	lock     *os.File
	listener net.Listener
}

// Stake claims the home whose data is in dataDir. The system frees the claim
// when the process ends, however it ends, so there is never a stale one.
func Stake(dataDir string) (*Claim, error) {
	if err := os.MkdirAll(dataDir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the data folder (set BIRDWATCH_HOME to use another): %w", err)
	}
	lock, err := os.OpenFile(filepath.Join(dataDir, "station.lock"), os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, fmt.Errorf("cannot write to the data folder (set BIRDWATCH_HOME to use another): %w", err)
	}
	if err = lockFile(lock); errors.Is(err, ErrTaken) {
		err = fmt.Errorf("%w (%s): run birdwatch alone to attach to it, or set BIRDWATCH_HOME to another folder", err, dataDir)
	}
	var listener net.Listener
	if err == nil {
		listener, err = listen(socketPath(dataDir))
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return &Claim{lock: lock, listener: listener}, nil
}

// listen opens the socket inside a private folder, so that there is no moment
// at which others could connect.
func listen(path string) (net.Listener, error) {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	if err := errors.Join(checkOwner(dir), os.Chmod(dir, 0o700)); err != nil {
		return nil, err
	}
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	listener, err := net.Listen("unix", path)
	if err != nil {
		return nil, fmt.Errorf("cannot open the socket for viewers: %w", err)
	}
	if err := os.Chmod(path, 0o600); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	return listener, nil
}

// Close gives the home up.
func (c *Claim) Close() error {
	_ = c.listener.Close() // Serve has usually closed it
	return c.lock.Close()
}

// socketPath is in the data folder, unless that would be too long for a socket.
func socketPath(dataDir string) string {
	if absolute, err := filepath.Abs(dataDir); err == nil {
		dataDir = absolute
	}
	path := filepath.Join(dataDir, "run", "station.sock")
	if len(path) <= maxSocketPath {
		return path
	}
	digest := sha256.Sum256([]byte(dataDir))
	return filepath.Join(os.TempDir(), fmt.Sprintf("birdwatch-%x", digest[:8]), "station.sock")
}
