package elements

import (
	"strings"
	"testing"
	"time"
	"unicode"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
)

const (
	// An Alpha-5 number with a blank designator.
	alpha5 = "1 T0000U          20341.14572529  .00000446  00000-0  15605-2 0  9998\n2 T0000  90.2902 300.0888 0031941  22.1325 338.1165 12.95152933 48676\n"
	fo29   = "1 24278U 96046B   26228.12233418 -.00000052  00000+0 -14063-4 0  9998\n2 24278  98.5196  68.7787 0348918 301.0094  55.7211 13.53276828481274\n"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

func only(t *testing.T, text string) Set {
	t.Helper()
	sets, problems := Parse(text)
	if len(sets) != 1 || len(problems) != 0 {
		t.Fatalf("%d sets and %v from:\n%s", len(sets), problems, text)
	}
	return sets[0]
}

func TestCatalogueNumbersPast99999(t *testing.T) {
	if got := only(t, alpha5).NORAD; got != 270000 {
		t.Errorf("T0000 is %d", got)
	}
	for field, want := range map[string]int{"A0000": 100000, "Z9999": 339999, "J0001": 180001, "I0000": 0, "O0000": 0} {
		if got, _ := catalogueNumber(field); got != want {
			t.Errorf("%s is %d, want %d", field, got, want)
		}
	}
}

func TestBulletinWithProseAndOneBadSet(t *testing.T) {
	damaged := strings.Replace(fo29, "98.5196", "98.5197", 1)
	sets, problems := Parse("SB KEPS @ AMSAT\nDECODE 2-LINE ELSETS WITH THE FOLLOWING KEY:\n1 AAAAAU 00  0  0 BBBBB.BBBBBBBB  .CCCCCCCC  00000-0  00000-0 0  DDDZ\n\n" +
		"BAD\n" + damaged + "0 FO-29\n" + fo29 + alpha5 + "/EX\n")
	if len(sets) != 2 || sets[0].Name != "FO-29" || sets[1].Name != "" || sets[0].BStar != -0.14063e-4 {
		t.Errorf("got %+v", sets)
	}
	if len(problems) != 1 {
		t.Fatalf("problems: %v", problems)
	}
	testenv.Refuses(t, problems[0], "line 7", "checksum")
}

func TestEveryFormOfOMMAgrees(t *testing.T) {
	want := only(t, string(testenv.ReadData(t, "orbits/sample_omm.csv")))
	if want.NORAD != 5 || want.Eccentricity != 0.1845686 || want.Epoch.Nanosecond() != 472320000 {
		t.Fatalf("CSV gave %+v", want)
	}
	for _, text := range []string{
		string(testenv.ReadData(t, "orbits/sample_omm.xml")),
		`[{"OBJECT_NAME":"VANGUARD 1","NORAD_CAT_ID":5,"EPOCH":"2020-10-13T04:52:48.472320","MEAN_MOTION":"10.84869164","ECCENTRICITY":0.1845686,
		"INCLINATION":34.2443,"RA_OF_ASC_NODE":225.5254,"ARG_OF_PERICENTER":162.2516,"MEAN_ANOMALY":205.2356,"BSTAR":-2.2483e-5}]`,
		"CCSDS_OMM_VERS = 2.0\nCOMMENT a = b\nOBJECT_NAME = VANGUARD 1\nEPOCH = 2020-287T04:52:48.472320\nMEAN_MOTION = 10.84869164 [rev/day]\nECCENTRICITY = .1845686\n" +
			"INCLINATION = 34.2443 [deg]\nRA_OF_ASC_NODE = 225.5254\nARG_OF_PERICENTER = 162.2516\nMEAN_ANOMALY = 205.2356\nNORAD_CAT_ID = 5\nBSTAR = -.22483E-4\n",
		"Elements\nobject_name;norad_cat_id;epoch;mean_motion;eccentricity;inclination;ra_of_asc_node;arg_of_pericenter;mean_anomaly;bstar\n" +
			"VANGUARD 1;5;2020-10-13 04:52:48.472320;10,84869164;0,1845686;34,2443;225,5254;162,2516;205,2356;-2,2483E-05\n",
	} {
		if got := only(t, text); got != want {
			t.Errorf("got %+v from %.40s", got, text)
		}
	}
}

func TestAMSATVerbose(t *testing.T) {
	got, want := only(t, "Satellite: FO-29\nCatalog number: 24278\nEpoch time: 26228.12233418\nInclination: 98.5196 deg\nRA of node: 68.7787 deg\n"+
		"Eccentricity: 0.0348918\nArg of perigee: 301.0094 deg\nMean anomaly: 55.7211 deg\nMean motion: 13.53276828 rev/day\n"), only(t, fo29)
	if got.Epoch.Sub(want.Epoch).Abs() > time.Millisecond || got.MeanAnomalyDeg != want.MeanAnomalyDeg || got.Name != "FO-29" {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestFormatIsReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		angle := rapid.Float64Range(0, 180)
		want := Set{
			rapid.StringMatching(`[A-Z][A-Z,"(]{0,9}`).Draw(t, "name"), rapid.IntRange(1, 999_999).Draw(t, "number"), time.Unix(1e9, rapid.Int64Range(0, 1e18).Draw(t, "epoch")).UTC(),
			angle.Draw(t, "i"), angle.Draw(t, "node"), rapid.Float64Range(0, 0.9).Draw(t, "e"), angle.Draw(t, "w"), angle.Draw(t, "m"), rapid.Float64Range(1, 16).Draw(t, "n"), -1e-5,
		}
		if got, _ := Parse(Format([]Set{want})); len(got) != 1 || got[0] != want {
			t.Fatalf("got %+v", got)
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{alpha5, `[{"MEAN_MOTION":1}]`, "<a><segment><MEAN_MOTION>", "MEAN_MOTION=1", "MEAN_MOTION,EPOCH\n1,1", "Epoch time: 1e9"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		sets, _ := Parse(text)
		for _, s := range sets {
			if s.Validate() != nil || strings.ContainsFunc(s.Name, unicode.IsControl) {
				t.Errorf("accepted %+v", s)
			}
		}
	})
}
