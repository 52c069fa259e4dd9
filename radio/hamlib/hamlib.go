// Package hamlib speaks to Hamlib's rigctld and rotctld.
package hamlib

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"net"
	"strconv"
	"strings"
	"sync"
	"time"

	"birdwatch/decode/text"
)

// patience covers a slow serial rig behind the daemon.
const patience = 2 * time.Second

// maxNumber is above any frequency in hertz.
const maxNumber = 1e13

// Client is a connection that is made when it is needed, and again after any failure. It is safe for concurrent use.
type Client struct {
	address string

	mu      sync.Mutex
	conn    net.Conn
	replies *bufio.Scanner
}

// NewClient returns a client of the daemon at HOST:PORT.
func NewClient(address string) *Client { return &Client{address: address} }

// Set sends a command that answers only whether it worked, such as "F 435000000".
func (c *Client) Set(format string, args ...any) error {
	_, err := c.exchange(fmt.Sprintf(format, args...), 0)
	return err
}

// Get sends a command that answers with some numbers, such as "p".
func (c *Client) Get(command string, count int) ([]float64, error) { return c.exchange(command, count) }

func (c *Client) exchange(command string, count int) (numbers []float64, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.conn == nil {
		if c.conn, err = net.DialTimeout("tcp", c.address, patience); err != nil {
			return nil, fmt.Errorf("nothing answers at %s: start rigctld or rotctld there", c.address)
		}
		c.replies = bufio.NewScanner(c.conn)
	}
	_ = c.conn.SetDeadline(time.Now().Add(patience)) // a closed connection fails the write too
	if _, err = io.WriteString(c.conn, command+"\n"); err == nil {
		numbers, err = c.read(count)
	}
	if err != nil {
		c.hangUp() // or a late answer would be taken for the next one
		return nil, fmt.Errorf("%s failed at %q: %w", c.address, command, err)
	}
	return numbers, nil
}

func (c *Client) read(count int) (numbers []float64, err error) {
	for c.replies.Scan() {
		line := strings.TrimSpace(c.replies.Text())
		if code, isReport := strings.CutPrefix(line, "RPRT "); isReport && code == "0" && count == 0 {
			return nil, nil
		} else if isReport {
			return nil, fmt.Errorf("Hamlib error %s; check the device and its cable", text.Clean(code)) //nolint:staticcheck // a proper name
		}
		// The daemon writes numbers in its own locale.
		n, err := strconv.ParseFloat(strings.ReplaceAll(line, ",", "."), 64)
		if err != nil || !(math.Abs(n) < maxNumber) {
			return nil, fmt.Errorf("the answer %.40q is not Hamlib's", line)
		}
		if numbers = append(numbers, n); len(numbers) >= count {
			return numbers, nil
		}
	}
	if err = c.replies.Err(); err == nil {
		err = io.ErrUnexpectedEOF
	}
	return nil, err
}

func (c *Client) hangUp() {
	if c.conn != nil {
		_ = c.conn.Close() // nothing is left to flush
		c.conn = nil
	}
}

// Close hangs up. The client may be used again.
func (c *Client) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.hangUp()
}

// CheckAddress refuses anything but HOST:PORT or nothing.
func CheckAddress(address string) error {
	if _, _, err := net.SplitHostPort(address); err != nil && address != "" {
		return fmt.Errorf("must be a host and a port, as in %q", "localhost:4532")
	}
	return nil
}
