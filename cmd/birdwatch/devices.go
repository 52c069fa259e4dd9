package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"birdwatch/decode/text"
	"birdwatch/radio/audio"
	"birdwatch/radio/serialport"
)

func newDevices(e *env) *cobra.Command {
	return &cobra.Command{Use: "devices", Short: "List serial ports and sound cards", Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error {
		w := e.table()
		ports, err := serialport.List()
		for _, port := range ports {
			fmt.Fprintf(w, "serial port\tkiss:%s@9600\n", port)
		}
		noteNone(e, "serial ports", len(ports), err)
		cards, err := audio.Devices(cmd.Context())
		for _, card := range cards {
			if card.Output {
				fmt.Fprintf(w, "sound output\t%s\t%s\n", text.Clean(card.Name), text.Clean(card.About))
			} else {
				fmt.Fprintf(w, "sound input\taudio:%s\t%s\n", text.Clean(card.Name), text.Clean(card.About))
			}
		}
		noteNone(e, "sound cards", len(cards), err)
		return w.Flush()
	}}
}

func noteNone(e *env, what string, count int, err error) {
	if err != nil {
		e.notef("cannot list %s: %v", what, err)
	} else if count == 0 {
		e.notef("no %s were found", what)
	}
}
