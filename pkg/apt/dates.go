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
	date := parseDate(r.fields.get("Date"))
	leeway := cmp.Or(s.span(r, "Date-Max-Future", "Acquire::Max-FutureTime"), 10*time.Second)
	if date.After(now.Add(leeway)) {
		return fmt.Errorf("the Release file is not valid until %s UTC; is this machine's clock right?",
			date.Format(time.DateTime))
	}
	stated := r.fields.get("Valid-Until")
	if stated != "" && s.checksExpiry(r) && parseDate(stated).IsZero() {
		return fmt.Errorf("the Release file's Valid-Until, %q, is not a date in UTC", stated)
	}
	until := s.validUntil(r)
	if !until.IsZero() && until.Before(now) {
		return fmt.Errorf("the Release file expired on %s UTC, by its Valid-Until; %s, or set check-valid-until=no",
			until.Format(time.DateTime), s.fetchAgain())
	}
	return nil
}

func (s *System) checksDate(r *release) bool { return s.makesCheck(r, "Check-Date") }

func (s *System) checksExpiry(r *release) bool {
	return s.checksDate(r) && s.makesCheck(r, "Check-Valid-Until")
}

// makesCheck reports whether a check is left on by a source's option, or else by the
// setting of that name.
func (s *System) makesCheck(r *release, option string) bool {
	return !isNo(cmp.Or(r.option(option), s.config.get("Acquire::"+option).value))
}

// validUntil returns when a Release file expires, or zero if it does not.
func (s *System) validUntil(r *release) time.Time {
	if !s.checksExpiry(r) {
		return time.Time{}
	}
	date := parseDate(r.fields.get("Date"))
	until := parseDate(r.fields.get("Valid-Until"))
	least := s.span(r, "Valid-Until-Min", "Acquire::Min-ValidTime")
	if least != 0 && !until.IsZero() && until.Before(date.Add(least)) {
		until = date.Add(least)
	}
	most := s.span(r, "Valid-Until-Max", "Acquire::Max-ValidTime")
	if most == 0 || date.IsZero() {
		return until
	}
	if until.IsZero() || until.After(date.Add(most)) {
		return date.Add(most)
	}
	return until
}

// span returns the seconds in a source's option, or else in a setting, which may
// be made for one Label.
func (s *System) span(r *release, option, key string) time.Duration {
	keyForLabel := key + "::" + cmp.Or(r.label, "-")
	text := cmp.Or(r.option(option), s.config.get(keyForLabel).value, s.config.get(key).value)
	seconds, _ := strconv.ParseInt(text, 10, 33) // a number that is too large becomes the largest, and other text 0
	return time.Duration(seconds) * time.Second
}

var (
	utcZone = regexp.MustCompile(`\s+(?:GMT|UTC|Z|[+-]?0+)$`)
	spaces  = regexp.MustCompile(`\s+`)
)

var dateLayouts = []string{"Mon, 2 Jan 2006 15:04:05", "Mon Jan 2 15:04:05 2006", "Monday, 02-Jan-06 15:04:05"}

// parseDate knows the three forms of HTTP, in UTC only. Any other text gives zero.
func parseDate(text string) time.Time {
	text = spaces.ReplaceAllString(utcZone.ReplaceAllString(text, ""), " ")
	for _, layout := range dateLayouts {
		if date, err := time.Parse(layout, text); err == nil {
			return date
		}
	}
	return time.Time{}
}
