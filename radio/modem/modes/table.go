package modes

import (
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem/afsk"
	"birdwatch/radio/modem/bpsk"
	"birdwatch/radio/modem/cw"
	"birdwatch/radio/modem/fsk"
	"birdwatch/radio/modem/hadesfsk"
	"birdwatch/radio/modem/phase3"
	"birdwatch/radio/modem/sstv"
)

const (
	// voiceSSBHz is an ordinary sideband filter, from 300 to 2700 Hz.
	voiceSSBHz = 2400
	// voiceFMHz is an ordinary FM filter, for channels 25 kHz apart.
	voiceFMHz = 15_000
	// morseToneHz is a usual pitch for Morse, and morseFilterHz a usual filter.
	morseToneHz   = 800
	morseFilterHz = 500
)

// table holds a row for each mode, in the order of [telemetry.Modes].
var table = []Row{
	phase3Row(phase3.Beacon, 400, "Phase 3 beacon, uncoded and FEC"),
	phase3Row(phase3.FUNcube, 1200, "FUNcube, in AO-40's FEC"),
	hadesRow(hadesfsk.Baud50), hadesRow(hadesfsk.Baud200), hadesRow(hadesfsk.Baud800),
	bpskRow(bpsk.Baud1200), bpskRow(bpsk.Baud9600),
	{
		Mode:       telemetry.ModeAFSK1200,
		About:      "AX.25 as Bell 202 tones over FM",
		BitsPerS:   1200,
		MinRateHz:  afsk.MinRateHz,
		InAuto:     true,
		AudioHz:    2200,
		Receiver:   ReceiverFM,
		PassbandHz: voiceFMHz,
		New:        afsk.New,
		Modulate:   afsk.Modulate,
	},
	fskRow(fsk.Baud4800), fskRow(fsk.Baud9600), fskRow(fsk.Baud19200),
	{
		Mode:       telemetry.ModeCC1100,
		About:      "CC1100 packets over FM, with or without FEC",
		BitsPerS:   9600,
		MinRateHz:  fsk.Baud9600.MinRateHz,
		InAuto:     true,
		AudioHz:    4800,
		Receiver:   ReceiverFM,
		PassbandHz: voiceFMHz,
		New:        fsk.NewCC1100,
		Modulate:   fsk.ModulateCC1100,
	},
	{
		Mode:       telemetry.ModeManchester,
		About:      "AX.25 in Manchester code over FM, the uplink of JAS-1",
		BitsPerS:   1200,
		MinRateHz:  fsk.Manchester.MinRateHz,
		AudioHz:    1800,
		Receiver:   ReceiverFM,
		PassbandHz: voiceFMHz,
		New:        fsk.Manchester.New,
		Modulate:   fsk.Manchester.Modulate,
	},
	{
		Mode:       telemetry.ModeCW,
		About:      "Morse",
		MinRateHz:  cw.MinRateHz,
		LowHz:      cw.LowHz,
		HighHz:     cw.HighHz,
		Receiver:   ReceiverSSB,
		CentreHz:   morseToneHz,
		PassbandHz: morseFilterHz,
		New:        cw.New,
		Modulate:   cw.Modulate,
	},
	{
		Mode:       telemetry.ModeRobot36,
		About:      "SSTV pictures",
		MinRateHz:  sstv.MinRateHz,
		AudioHz:    2300,
		Receiver:   ReceiverFM,
		PassbandHz: voiceFMHz,
		New:        sstv.New,
		Modulate:   sstv.Modulate,
	},
}

func phase3Row(m phase3.Modem, bitsPerS float64, about string) Row {
	return Row{
		Mode:       m.Mode,
		About:      about,
		BitsPerS:   bitsPerS,
		MinRateHz:  phase3.MinRateHz,
		InAuto:     true,
		LowHz:      phase3.LowHz,
		HighHz:     phase3.HighHz,
		Receiver:   ReceiverSSB,
		CentreHz:   phase3.CentreHz,
		PassbandHz: voiceSSBHz,
		New:        m.New,
		Modulate:   m.Modulate,
	}
}

func hadesRow(m hadesfsk.Modem) Row {
	return Row{
		Mode:       m.Mode,
		About:      "URESAT-1 and HADES packets",
		BitsPerS:   float64(m.Baud),
		MinRateHz:  hadesfsk.MinRateHz,
		InAuto:     true,
		LowHz:      hadesfsk.LowHz,
		HighHz:     hadesfsk.HighHz,
		Receiver:   ReceiverSSB,
		CentreHz:   hadesfsk.CentreHz,
		PassbandHz: voiceSSBHz,
		New:        m.New,
		Modulate:   m.Modulate,
	}
}

func bpskRow(m bpsk.Modem) Row {
	return Row{
		Mode:      m.Mode,
		About:     "AX.25 over BPSK, plain or scrambled",
		BitsPerS:  float64(m.Baud),
		MinRateHz: m.MinRateHz,
		InAuto:    true,
		LowHz:     m.LowHz,
		HighHz:    m.HighHz,
		Receiver:  ReceiverSSB,
		CentreHz:  m.CentreHz,
		// A sideband filter starts near 0 Hz, so it must reach the signal's upper edge.
		PassbandHz: 2 * m.Baud,
		New:        m.New,
		Modulate:   m.Modulate,
	}
}

func fskRow(m fsk.Modem) Row {
	return Row{
		Mode:      m.Mode,
		About:     "AX.25 as G3RUH FSK",
		BitsPerS:  float64(m.Baud),
		MinRateHz: m.MinRateHz,
		InAuto:    true,
		AudioHz:   float64(m.Baud) / 2,
		Receiver:  ReceiverFM,
		// Carson's rule, at the usual deviation of a quarter of the baud rate.
		PassbandHz: max(voiceFMHz, m.Baud*3/2),
		New:        m.New,
		Modulate:   m.Modulate,
	}
}
