package transmit

import (
	"context"

	"birdwatch/radio/internal/rigctl"
)

// ptt keys a transmitter, and opens its device again after a failure.
// One call of key and one of unkey may be in progress together.
type ptt interface {
	// key gives up, if it still can, when ctx ends.
	key(ctx context.Context) error
	unkey() error
	close()
}

// notKeyedError is a failure to key that is sure to have left the transmitter as it was.
type notKeyedError struct{ error }

func (e notKeyedError) Unwrap() error { return e.error }

func newPTT(s Settings, link rigctl.Options) ptt {
	switch {
	case !s.NeedsUnkeying():
		return vox{}
	case s.PTT == PTTRigctld:
		return newRigPTT(s, link)
	}
	return &serialPTT{Settings: s, open: openSerial}
}

// vox stands for a transmitter that its audio or its TNC keys.
type vox struct{}

func (vox) key(context.Context) error { return nil }
func (vox) unkey() error              { return nil }
func (vox) close()                    {}
