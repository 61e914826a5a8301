package apt

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// checkDates refuses a Release file that has expired, or is from the future.
func (s *System) checkDates(r *release) error {
	if !s.checksDate(r) {
		return nil
	}
	now := time.Now()
	if date := parseDate(r.fields.get("Date")); date.After(now.Add(cmp.Or(s.span(r, "Date-Max-Future", "Acquire::Max-FutureTime"), 10*time.Second))) {
		return fmt.Errorf("the Release file is not valid until %s UTC; is this machine's clock right?", date.Format(time.DateTime))
	}
	if text := r.fields.get("Valid-Until"); text != "" && s.checksExpiry(r) && parseDate(text).IsZero() {
		return fmt.Errorf("the Release file's Valid-Until, %q, is not a date in UTC", text)
	}
	if until := s.validUntil(r); !until.IsZero() && until.Before(now) {
		return fmt.Errorf("the Release file expired on %s UTC, by its Valid-Until; %s, or set check-valid-until=no", until.Format(time.DateTime), s.fetchAgain())
	}
	return nil
}

func (s *System) checksDate(r *release) bool {
	return s.switchOf(r, "Check-Date", "Acquire::Check-Date", true)
}

func (s *System) checksExpiry(r *release) bool {
	return s.checksDate(r) && s.switchOf(r, "Check-Valid-Until", "Acquire::Check-Valid-Until", true)
}

// validUntil returns when a Release file expires, or zero if it does not.
func (s *System) validUntil(r *release) (until time.Time) {
	if !s.checksExpiry(r) {
		return until
	}
	date, until := parseDate(r.fields.get("Date")), parseDate(r.fields.get("Valid-Until"))
	if least := s.span(r, "Valid-Until-Min", "Acquire::Min-ValidTime"); least != 0 && !until.IsZero() && until.Before(date.Add(least)) {
		until = date.Add(least)
	}
	if most := s.span(r, "Valid-Until-Max", "Acquire::Max-ValidTime"); most != 0 && !date.IsZero() && (until.IsZero() || until.After(date.Add(most))) {
		until = date.Add(most)
	}
	return until
}

// span returns the seconds in a source's option, or else in a setting, which may
// be made for one Label.
func (s *System) span(r *release, option, key string) time.Duration {
	text := cmp.Or(r.option(option), s.config.get(key+"::"+cmp.Or(r.label, "-")).value, s.config.get(key).value)
	seconds, _ := strconv.ParseInt(text, 10, 33) // a number that is too large becomes the largest, and other text 0
	return time.Duration(seconds) * time.Second
}

var (
	utcZone = regexp.MustCompile(`\s+(?:GMT|UTC|Z|[+-]?0+)$`)
	spaces  = regexp.MustCompile(`\s+`)
)

// parseDate knows the three forms of HTTP, in UTC only. Any other text gives zero.
func parseDate(text string) time.Time {
	text = spaces.ReplaceAllString(utcZone.ReplaceAllString(text, ""), " ")
	for _, layout := range []string{"Mon, 2 Jan 2006 15:04:05", "Mon Jan 2 15:04:05 2006", "Monday, 02-Jan-06 15:04:05"} {
		if date, err := time.Parse(layout, text); err == nil {
			return date
		}
	}
	return time.Time{}
}
