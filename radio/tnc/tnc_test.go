package tnc

import (
	"bytes"
	"errors"
	"testing"
)

func TestAPK232IsSetUpUsedAndPutBack(t *testing.T) {
	var line bytes.Buffer
	p := NewPort(Settings{Preset: "pk232mbx", Exit: []string{"MON 4"}, TXDelayMS: new(300), Persistence: new(192), SlotTimeMS: new(100), FullDuplex: new(true)})
	p.pause = 0
	if err := errors.Join(p.Attach(t.Context(), &line), p.Send([][]byte{{0xC0}})); err != nil {
		t.Fatal(err)
	}
	p.Detach(&line)
	const want = "\x03\rKISS $01\r\xC0\xC0\xC0" + "\xC0\x01\x1E\xC0\xC0\x02\xDB\xDC\xC0\xC0\x03\x0A\xC0\xC0\x05\x01\xC0" + "\xC0\x00\xDB\xDC\xC0" + "\xC0\xFF\xC0\x03\rMON 4\r"
	if line.String() != want {
		t.Errorf("wrote %q", line.String())
	}
	if err := p.Send([][]byte{{1}}); !errors.Is(err, ErrAbsent) || line.Len() != len(want) {
		t.Errorf("with the TNC gone: %v", err)
	}
}
