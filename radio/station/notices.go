package station

import (
	"slices"

	"birdwatch/decode/text"
	"birdwatch/radio/view"
)

// notices are the standing conditions, each under a key by which it is cleared.
type notices []keyedNotice

type keyedNotice struct {
	view.Notice
	key string
}

func (n notices) has(key string) bool {
	return slices.ContainsFunc(n, func(k keyedNotice) bool { return k.key == key })
}

// raise sets a notice, or clears it if the text is empty. The log has it once when it comes and once when it goes.
func (s *Station) raise(key string, level view.Level, words string) {
	switch had := s.notices.has(key); {
	case words == "" && had:
		s.notices = slices.DeleteFunc(s.notices, func(k keyedNotice) bool { return k.key == key })
		s.logf("%s: well again", key)
	case words != "":
		if words = text.Clean(words); !had {
			s.logf("%s: %s", [...]string{"note", "warning", "ALARM"}[level], words)
		}
		s.notices = replace(s.notices, keyedNotice{view.Notice{Level: level, Text: words}, key}, func(k keyedNotice) bool { return k.key == key })
	}
}

// report raises an error as a notice, or clears the notice for nil.
func (s *Station) report(key string, level view.Level, err error) {
	words := ""
	if err != nil {
		words = err.Error()
	}
	s.raise(key, level, words)
}

func (s *Station) reportUnlocked(key string, level view.Level, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.report(key, level, err)
}

func (s *Station) noticesView() (all []view.Notice) {
	for _, l := range s.listeners {
		if l.state.State == view.InputLost {
			all = append(all, view.Notice{Level: view.LevelAlarm, Text: text.Clean("input lost, retrying: " + l.state.Detail)})
		}
	}
	for _, n := range s.notices {
		all = append(all, n.Notice)
	}
	switch {
	case s.Simulated && s.sky.position != nil && s.sky.position.ElevationDeg < 0:
		all = append(all, view.Notice{Text: "The simulated bird is heard even below the horizon. To go live: birdwatch init"})
	case s.Simulated:
		all = append(all, view.Notice{Text: "This station is simulated. To go live, quit and run: birdwatch init"})
	case len(s.listeners) == 0:
		all = append(all, view.Notice{Text: "Tracking only. To receive, add an input to config.toml or give --input"})
	}
	slices.SortStableFunc(all, func(a, b view.Notice) int { return int(b.Level - a.Level) })
	return all
}
