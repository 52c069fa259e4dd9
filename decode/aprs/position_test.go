package aprs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/nmea"
	"birdwatch/decode/text"
)

func wordsFor(to, info string) string {
	return Describe(ax25.Frame{To: ax25.Address{Call: to}, Type: ax25.UI, PID: ax25.NoLayer3, Info: []byte(info)})
}

func TestPositionsOfEveryForm(t *testing.T) {
	const where = "position 52.2500 N 6.5000 E"
	for packet, want := range map[string]string{
		"APRS:;CLUB     *010203z5215.00N/00630.00E-open": "object CLUB: " + where + " open",
		"APRS:;CLUB     _010203z5215.00N/00630.00E-":     "object CLUB (killed): " + where,
		"APRS:)HUT 2!5215.00N/00630.00E-":                "item HUT 2: " + where,
		"APRS:)HUT_5215.00n/00630.00e-":                  "item HUT (killed): " + where,
		"APRS:!5215.  N/00630.  E-":                      where + " (ambiguous by 1 minute)",
		"521ULL:`|:\x1cl!!-/":                            "position 52.2500 N 96.5000 E (ambiguous by 1 minute)",
		"GPS:$GPGLL,5215.00,N,00630.00,E,010203,A\r":     where,
		"APRS:}N0CALL-1>APRS,TCPIP,N0CALL*:>at home":     "relays N0CALL-1: status: at home",
		"APRS:}N0CALL-1>521UP0-2:`|:\x1cl!!-/":           "relays N0CALL-1: " + where,

		"APRS:!0000.00N\\00000.00W.waiting":                   "no position (no fix) waiting",
		"APRS:;CLUB     *010203z0000.00S/00000.00E-":          "object CLUB: no position (no fix)",
		"APRS:!/NN!!NN!!-   ":                                 "no position (no fix)",
		"APRS:!/!!!!!!!!-   ":                                 "no position (no fix)",
		"000PP0:`vX\x1cl!!-/":                                 "no position (no fix)",
		"GPS:$GPRMC,010203,V,5215.00,N,00630.00,E,,,010126,,": "no position (no fix)",
		"GPS:$GPGGA,010203,,,,,0,00,,,M,,M,,":                 "no position (no fix)",
		"GPS:$GPGLL,5215.00,N,00630.00,E*00":                  "no position (bad NMEA checksum)",
		"APRS:!5275.00N/00630.00E-":                           "no position (invalid latitude)",
		"APRS:!52 5.00N/00630.00E-":                           "no position (invalid latitude)",
		"APRS:!5215.00N/18630.00E-":                           "no position (invalid longitude)",
		"521UP0:' :\x1cl!!-/":                                 "no position (invalid longitude)",

		"APRS:=/5L!!<*e7>7P[": "position 49.5000 N 72.7500 W",
		"APRS:=/5L!!<*e7>{?!": "position 49.5000 N 72.7500 W",
		"APRS:=/5L!!<*e7OS]S": "position 49.5000 N 72.7500 W",
		"APRS:=/5L!!<*e7> sT": "position 49.5000 N 72.7500 W",
		"APRS:=G5L!!<*e7#7P[": "position 49.5000 N 72.7500 W",

		"CQ:=Greetings via ISS today": "",
		"CQ:!ARISS-TEST-DE-N0CALL":    "",
		"CQ:!Hello,everybody":         "",
		"CQ:=Experiment one":          "",

		"CQ:;not an object at all": "",
		"CQ:)smile!":               "",
		"CQ:$GPGSV,1,1,00":         "",
	} {
		to, info, _ := strings.Cut(packet, ":")
		if got := wordsFor(to, info); got != want {
			t.Errorf("%q gave %q, want %q", packet, got, want)
		}
	}
}

// randomPacket is DESTINATION:TEXT. A Mic-E longitude may be invalid.
func randomPacket(random *rand.Rand) string {
	pick := func(from string) string { return string(from[random.IntN(len(from))]) }
	between := func(low, high int) rune { return rune(low + random.IntN(high-low+1)) }
	lat := fmt.Sprintf("%02d%02d.%02d", random.IntN(90), random.IntN(60), random.IntN(100))
	lon := fmt.Sprintf("%03d%02d.%02d", random.IntN(180), random.IntN(60), random.IntN(100))
	north, east := pick("NS"), pick("EW")
	where := lat + north + "/" + lon + east + "-"
	switch random.IntN(3) {
	case 0:
		where = lat[:5] + "  " + north + "/" + lon[:6] + "  " + east + "-"
	case 1:
		digit := func() rune { return between('"', 'z') }
		where = fmt.Sprintf("/%c%c!!%c%c!!-  !", digit(), digit(), digit(), digit())
	}
	fields := strings.Join([]string{lat, north, lon, east}, ",")
	const digits = "012345PQRSTU"
	micETo := pick(digits) + pick(digits) + pick(digits) + pick(digits) + pick(digits) + pick(digits)
	packets := []string{
		"APRS:=" + where,
		"APRS:@010203z" + where,
		"APRS:;CLUB     *010203z" + where,
		"APRS:)HUT!" + where,
		"GPS:" + nmea.Sentence("GPRMC,010203,A,"+fields+",0.0,0.0,010126,,"),
		"GPS:" + nmea.Sentence("GPGGA,010203,"+fields+",1,05,1.0,10.0,M,,M,,"),
		fmt.Sprintf("%s:`%c%c%cl!!-/", micETo, between(' ', '~'), between(' ', 'f'), between(' ', '~')),
	}
	return packets[random.IntN(len(packets))]
}

var (
	ourPosition      = regexp.MustCompile(`position ([\d.]+) ([NS]) ([\d.]+) ([EW])`)
	direWolfPosition = regexp.MustCompile(`([NS]) (\d+) ([\d.]+), ([EW]) (\d+) ([\d.]+)`)
)

func TestPositionsAgreeWithDireWolf(t *testing.T) {
	const count, source = 600, "N0CALL>"
	random := rand.New(rand.NewPCG(1, 2))
	var packets []string
	for range count {
		packets = append(packets, randomPacket(random))
	}
	peer := exec.Command(testenv.Program(t, "decode_aprs", "direwolf"))
	peer.Stdin = strings.NewReader(source + strings.Join(packets, "\n"+source) + "\n")
	answers := strings.Split(string(testenv.Must(peer.Output())), "\n"+source)[1:]
	if len(answers) != count {
		t.Fatalf("%d answers to %d packets", len(answers), count)
	}
	figure := func(digits string) float64 { return testenv.Must(strconv.ParseFloat(digits, 64)) }
	for i, packet := range packets {
		to, info, _ := strings.Cut(packet, ":")
		ours := ourPosition.FindStringSubmatch(wordsFor(to, info))
		theirs := direWolfPosition.FindStringSubmatch(answers[i])
		if ours == nil && theirs == nil {
			continue
		}
		if ours == nil || theirs == nil || ours[2] != theirs[1] || ours[4] != theirs[4] ||
			math.Abs(figure(ours[1])-figure(theirs[2])-figure(theirs[3])/60) > 1e-4 ||
			math.Abs(figure(ours[3])-figure(theirs[5])-figure(theirs[6])/60) > 1e-4 {
			t.Errorf("%q gave %q; Dire Wolf, %q", packet, ours, theirs)
		}
	}
}

func FuzzDescribe(f *testing.F) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		to, info, _ := strings.Cut(randomPacket(random), ":")
		f.Add(to, info)
	}
	f.Add("APRS", "}A>B:}C>D:)HUT!")
	f.Fuzz(func(t *testing.T, to, info string) {
		if words := wordsFor(to, info); words != text.Clean(words) {
			t.Errorf("gave %q", words)
		}
	})
}
