package analysis

import (
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
)

// partWidth is found where jobs take different numbers of servers, which no model expresses.
const partWidth = "width"

func (r *Result) hasWideJobs() bool { return r.Structure.Status(partWidth) == identify.Found }

// distrustWideJobs marks the model, however well it happened to follow the log.
func (r *Result) distrustWideJobs() {
	evidence := r.Model.Evidence()
	if !r.hasWideJobs() || evidence == nil {
		return
	}
	evidence.Trust, evidence.Note = model.Poor, r.Structure.Finding(partWidth).Evidence
	r.Selection.Trust, r.Selection.TrustNote = string(evidence.Trust), evidence.Note
}
