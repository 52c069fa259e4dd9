// Package hamlib speaks to Hamlib's rigctld and rotctld.
package hamlib

import (
	"context"
	"fmt"
	"net"

	"birdwatch/radio/internal/rigctl"
)

// Client is a connection that is made when it is needed, and again after any failure. It is safe for concurrent use.
// It sends commands as they are given.
type Client struct{ conn *rigctl.Conn }

// NewClient returns a client of the daemon at HOST:PORT.
func NewClient(address string) *Client {
	return &Client{conn: rigctl.NewConn(address, rigctl.Options{})}
}

// Set sends a command that answers only whether it worked, such as "F 435000000".
func (c *Client) Set(format string, args ...any) error {
	return c.conn.Set(context.Background(), fmt.Sprintf(format, args...))
}

// Get sends a command that answers with some numbers, such as "p".
func (c *Client) Get(command string, count int) ([]float64, error) {
	return c.conn.Numbers(context.Background(), command, count)
}

// Close hangs up. The client may be used again.
func (c *Client) Close() { c.conn.Close() }

// CheckAddress refuses anything but HOST:PORT or nothing.
func CheckAddress(address string) error {
	if _, _, err := net.SplitHostPort(address); err != nil && address != "" {
		return fmt.Errorf("must be a host and a port, as in %q", "localhost:4532")
	}
	return nil
}
