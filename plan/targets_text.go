package plan

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/internal/units"
)

var (
	limitForm    = regexp.MustCompile(`^([a-zA-Z][\w.\- ]*?)\s*(<=|>=|=|<|>|:)\s*(.+)$`)
	quantileName = regexp.MustCompile(`^(response_|wait_)?p(\d\d?(?:\.\d+)?)(_response|_wait)?$`)
)

// targetAliases are the everyday names of the targets.
var targetAliases = map[string]KPI{
	"sl": ServiceLevel, "abandon": PAbandon, "abandonment": PAbandon, "wait": MeanWait, "block": PBlock, "blocking": PBlock,
	"asa": MeanSpeedOfAnswer,
}

// ParseTargets reads limits such as "80/20", "service_level>=80%",
// "p_abandon<=3%", "mean_wait<=30s", "p_block<=1%", "occupancy<=85%",
// "response_p95<=2s" and "wait_p90<=1m". A text may list several, with commas,
// and with them "over=day", "over=week" and "confidence=90%".
func ParseTargets(texts ...string) (Targets, error) {
	var t Targets
	for _, text := range texts {
		for one := range strings.SplitSeq(text, ",") {
			if err := t.parse(strings.TrimSpace(one)); err != nil {
				return t, fmt.Errorf("target %q: %w", strings.TrimSpace(one), err)
			}
		}
	}
	return t, nil
}

func (t *Targets) parse(text string) error {
	parts := limitForm.FindStringSubmatch(text)
	if parts == nil {
		if !strings.Contains(text, "/") {
			return errors.New("write a form like 80/20, p_abandon<=3% or mean_wait<=30s, in quotes")
		}
		return t.parseServiceLevel(text)
	}
	name, sign, value := strings.NewReplacer("-", "_", " ", "_").Replace(strings.ToLower(parts[1])), parts[2], parts[3]
	switch name {
	case "over":
		var err error
		t.Over, err = ParseSpan(value)
		return err
	case "confidence":
		return setLimit(&t.Confidence, units.ParseShare, value)
	}
	kpi, aliased := targetAliases[name]
	if !aliased {
		kpi = KPI(name)
	}
	if wrong := map[bool]string{true: "<", false: ">"}[kpi == ServiceLevel]; strings.HasPrefix(sign, wrong) {
		return fmt.Errorf("more servers cannot meet a limit in that direction; write %s=%s", name, value)
	}
	if q := quantileName.FindStringSubmatch(name); q != nil {
		share, within := &t.ResponseShare, &t.ResponseWithin
		if q[1] == "wait_" || q[3] == "_wait" {
			share, within = &t.ServiceLevel, &t.AnswerWithin
		}
		if err := setLimit(share, units.ParseShare, q[2]+"%"); err != nil {
			return err
		}
		return setLimit(within, units.ParseDuration, value)
	}
	switch kpi {
	case ServiceLevel:
		return t.parseServiceLevel(value)
	case PAbandon:
		return setLimit(&t.PAbandon, units.ParseShare, value)
	case PWait:
		return setLimit(&t.PWait, units.ParseShare, value)
	case MeanSpeedOfAnswer:
		return setLimit(&t.MeanSpeedOfAnswer, units.ParseDuration, value)
	case PBlock:
		return setLimit(&t.PBlock, units.ParseShare, value)
	case Occupancy:
		return setLimit(&t.Occupancy, units.ParseShare, value)
	case MeanWait:
		return setLimit(&t.MeanWait, units.ParseDuration, value)
	}
	return fmt.Errorf("there is no such target; %s",
		strict.Suggest(name, []string{"service_level", "p_abandon", "mean_wait", "asa", "p_wait", "p_block", "occupancy", "response_p95", "wait_p90"}))
}

// parseServiceLevel reads "80%", "0.8", "80/20" or "80%/20s".
func (t *Targets) parseServiceLevel(text string) error {
	share, within, timed := strings.Cut(text, "/")
	if percent, err := strconv.ParseFloat(strings.TrimSpace(share), 64); err == nil && percent > 1 {
		share += "%"
	}
	if err := setLimit(&t.ServiceLevel, units.ParseShare, share); err != nil || !timed {
		return err
	}
	return setLimit(&t.AnswerWithin, units.ParseDuration, within)
}

func setLimit(limit *float64, parse func(string) (float64, error), text string) error {
	value, err := parse(text)
	switch {
	case err != nil:
		return err
	case value == 0:
		return errors.New("a limit must be above 0")
	case *limit != 0 && *limit != value:
		return errors.New("there is another target of the same kind; keep one")
	}
	*limit = value
	return nil
}

// String lists the limits in words.
func (t Targets) String() string {
	var limits []string
	for _, limit := range []struct {
		value float64
		words string
	}{
		{t.ServiceLevel, units.Percent(t.ServiceLevel) + " answered within " + units.Duration(t.AnswerWithin)},
		{t.PAbandon, "at most " + units.Percent(t.PAbandon) + " giving up"},
		{t.MeanWait, "a mean wait of at most " + units.Duration(t.MeanWait)},
		{t.MeanSpeedOfAnswer, "a mean speed of answer of at most " + units.Duration(t.MeanSpeedOfAnswer)},
		{t.PWait, "at most " + units.Percent(t.PWait) + " having to wait"},
		{t.PBlock, "at most " + units.Percent(t.PBlock) + " blocked"},
		{t.Occupancy, "occupancy of at most " + units.Percent(t.Occupancy)},
		{t.ResponseShare, units.Percent(t.ResponseShare) + " finished within " + units.Duration(t.ResponseWithin)},
		{t.Costs.ServerHour, "the least cost"},
	} {
		if limit.value > 0 {
			limits = append(limits, strings.Replace(limit.words, ".0%", "%", 1))
		}
	}
	return strings.Join(limits, ", ")
}
