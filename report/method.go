package report

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
)

func method(run *analysis.Run) document.Section {
	const longestSetting, unfoldedFiles = 500, 5
	s := document.Section{Title: "Method"}
	steps := document.List{
		"Arrivals and service times are tested for steadiness and independence. An assumption fails only when " +
			"the departure is both beyond chance and large enough to change a prediction.",
		"Distributions are fitted by maximum likelihood and ranked by BIC. A rounded value counts as an interval, " +
			"and the wait of one who was served counts as a lower bound on patience.",
		"Each candidate model is fitted on the earlier part of the log and predicts the later part, given its volumes " +
			"and staffing. Its error is the sum of |predicted − observed| over the sum of observed, averaged over the KPIs.",
		"The model also predicts the least and the most loaded intervals, after being calibrated without them. " +
			"The trust of each answer comes from its errors at like loads, from whether other explanations of the log agree, and from the distance to what was seen.",
		"The chosen model is then fitted on the whole log, and gives the what-if and staffing figures.",
		"Waits and the service level count everyone admitted, those who gave up included. " +
			"The shares who gave up, timed out or were turned away are of all attempts.",
	}
	if !slices.ContainsFunc(run.Queues, func(q analysis.Result) bool { return q.Selection != nil }) {
		steps = steps[:2]
	}
	s.Add(steps)
	settings := document.Table{Title: "To reproduce this run", Columns: document.Columns(document.Text, "Setting", "Value")}
	settings.Add("Version", cmp.Or(run.Version, "unknown"))
	settings.Add("Seed", strconv.FormatUint(run.Seed, 10))
	for _, name := range slices.Sorted(maps.Keys(run.Settings)) {
		settings.Add(name, shorten(run.Settings[name], longestSetting))
	}
	settings.Add("All other settings", "default")
	s.Add(settings)
	if len(run.Input.Files) > 0 {
		files := document.Table{Title: "Input files", Folded: len(run.Input.Files) > unfoldedFiles, Columns: []document.Column{
			{Title: "File"}, {Title: "Bytes", Kind: document.Numeric}, {Title: "SHA-256", Kind: document.Code}}}
		for _, file := range run.Input.Files {
			files.Add(file.Path, units.Count(int(file.Bytes)), file.SHA256)
		}
		s.Add(files)
	}
	return s
}
