package hamlib

import (
	"testing"

	"birdwatch/assets/testenv"
)

func TestACommandIsSentAsGiven(t *testing.T) {
	address, _ := testenv.Hamlib(t, "rigctld", testenv.FreePort(t))
	client := NewClient(address)
	defer client.Close()
	if err := client.Set("F %d", 435_000_010); err != nil {
		t.Fatal(err)
	}
	testenv.Refuses(t, client.Set("F nowhere"), "Hamlib error")
	client.Close()
	testenv.Near(t, "the dial", testenv.Must(client.Get("f", 1))[0], 435_000_010, 0)
}
