// Package budget works out link and data budgets, by the method of the AtmoCube
// thesis without its slips: error rates take Eb/N0 as a ratio, and carrier
// power has no bandwidth in it.
package budget

import "math"

const (
	earthRadiusKm = 6370 // the thesis's
	boltzmannDB   = -228.6
	ambientK      = 290
	// targetBER is the bit error rate that a link is designed for.
	targetBER = 1e-5
)

// Terminal is the radio and antenna at one end.
type Terminal struct {
	PowerW                                  float64
	TransmitLineLossDB, ReceiveLineLossDB   float64
	GainDBi, BeamwidthDeg, PointingErrorDeg float64
	AntennaTemperatureK, NoiseFigureDB      float64
}

func (t Terminal) pointingLossDB() float64 {
	if t.BeamwidthDeg == 0 {
		return 0
	}
	return 12 * square(t.PointingErrorDeg/t.BeamwidthDeg)
}

// Modulation sets how errors follow from Eb/N0.
type Modulation string

// The modulations.
const (
	FSK Modulation = "non-coherent FSK"
	// BPSK is differentially encoded, so its errors come in pairs.
	BPSK Modulation = "coherent BPSK"
)

// BER returns the bit error rate at an Eb/N0.
func (m Modulation) BER(ebN0DB float64) float64 {
	if m == BPSK {
		p := math.Erfc(math.Sqrt(ratio(ebN0DB))) / 2
		return 2 * p * (1 - p)
	}
	return math.Exp(-ratio(ebN0DB)/2) / 2
}

// RequiredEbN0DB returns the Eb/N0 for one error in 100,000 bits, to 0.1 dB.
func (m Modulation) RequiredEbN0DB() float64 {
	tenths := 0
	for m.BER((float64(tenths)+0.5)/10) > targetBER {
		tenths++
	}
	return float64(tenths) / 10
}

// Channel is one direction of a link.
type Channel struct {
	From, To                             Terminal
	FreqHz                               int64
	BitsPerS                             float64
	PacketBits                           int
	Modulation                           Modulation
	RequiredEbN0DB, ImplementationLossDB float64
}

// Link is every line of a budget.
type Link struct {
	FreqHz                 int64      `json:"freq_hz"`
	Modulation             Modulation `json:"modulation"`
	BitsPerS               float64    `json:"bit_rate"`
	PowerDBW               float64    `json:"power_dbw"`
	TransmitLineLossDB     float64    `json:"transmit_line_loss_db"`
	TransmitGainDBi        float64    `json:"transmit_gain_dbi"`
	TransmitPointingLossDB float64    `json:"transmit_pointing_loss_db"`
	EIRPDBW                float64    `json:"eirp_dbw"`
	PathLossDB             float64    `json:"path_loss_db"`
	ReceiveGainDBi         float64    `json:"receive_gain_dbi"`
	ReceivePointingLossDB  float64    `json:"receive_pointing_loss_db"`
	CarrierDBW             float64    `json:"carrier_dbw"`
	SystemTemperatureK     float64    `json:"system_temperature_k"`
	CN0DBHz                float64    `json:"cn0_dbhz"`
	EbN0DB                 float64    `json:"ebn0_db"`
	RequiredEbN0DB         float64    `json:"required_ebn0_db"`
	ImplementationLossDB   float64    `json:"implementation_loss_db"`
	MarginDB               float64    `json:"margin_db"`
	// BER and PER are after the implementation loss.
	BER        float64 `json:"ber"`
	PacketBits int     `json:"packet_bits"`
	PER        float64 `json:"per"`
}

// At returns the budget over a distance.
func (c Channel) At(rangeKm float64) Link {
	l := Link{
		FreqHz: c.FreqHz, Modulation: c.Modulation, BitsPerS: c.BitsPerS, PacketBits: c.PacketBits,
		PowerDBW: decibels(c.From.PowerW), TransmitLineLossDB: c.From.TransmitLineLossDB,
		TransmitGainDBi: c.From.GainDBi, TransmitPointingLossDB: c.From.pointingLossDB(),
		ReceiveGainDBi: c.To.GainDBi, ReceivePointingLossDB: c.To.pointingLossDB(),
		RequiredEbN0DB: c.RequiredEbN0DB, ImplementationLossDB: c.ImplementationLossDB,
		PathLossDB: 2 * decibels(4*math.Pi*rangeKm*float64(c.FreqHz)/299_792.458),
	}
	l.EIRPDBW = l.PowerDBW - l.TransmitLineLossDB + l.TransmitGainDBi - l.TransmitPointingLossDB
	l.CarrierDBW = l.EIRPDBW - l.PathLossDB + l.ReceiveGainDBi - l.ReceivePointingLossDB
	// Noise is referred to the antenna, so the receive line counts here and not in the carrier.
	l.SystemTemperatureK = c.To.AntennaTemperatureK + ambientK*(ratio(c.To.ReceiveLineLossDB+c.To.NoiseFigureDB)-1)
	l.CN0DBHz = l.CarrierDBW - boltzmannDB - decibels(l.SystemTemperatureK)
	l.EbN0DB = l.CN0DBHz - decibels(c.BitsPerS)
	l.MarginDB = l.EbN0DB - l.RequiredEbN0DB - l.ImplementationLossDB
	l.BER = c.Modulation.BER(l.EbN0DB - l.ImplementationLossDB)
	l.PER = -math.Expm1(float64(c.PacketBits) * math.Log1p(-l.BER))
	return l
}

// SlantRangeKm returns the distance to a satellite at a height, over a round Earth.
func SlantRangeKm(heightKm, elevationDeg float64) float64 {
	sin, cos := math.Sincos(elevationDeg * math.Pi / 180)
	return math.Sqrt(square(earthRadiusKm+heightKm)-square(earthRadiusKm*cos)) - earthRadiusKm*sin
}

// HeightKm returns the mean height of an orbit with a mean motion.
func HeightKm(meanMotionRevsDay float64) float64 {
	const muKm3S2, equatorKm = 398600.4418, 6378.137
	return math.Cbrt(muKm3S2/square(meanMotionRevsDay*2*math.Pi/86400)) - equatorKm
}

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }
func ratio(decibels float64) float64 { return math.Pow(10, decibels/10) }

func square(x float64) float64 { return x * x }
