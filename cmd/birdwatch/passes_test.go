package main

import "testing"

func TestACalendarWithNoEventsIsValidAndSaysSo(t *testing.T) {
	newHome(t, "")
	for sat, place := range map[string]string{"qo-100": "JO32", "iss": "-89,0"} {
		r := invoke(t, "", "passes", "--sat", sat, "--at", place, "--ical")
		if r.code != exitOK {
			t.Errorf("%s exited %d", sat, r.code)
		}
		wantPhrases(t, r.stdout, "\r\nBEGIN:VTIMEZONE\r\n")
		wantPhrases(t, r.stderr, "the calendar has no events")
		if sat == "qo-100" {
			wantPhrases(t, r.stderr, "QO-100 is always up")
		}
	}
}
