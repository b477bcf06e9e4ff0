package main

import (
	"fmt"
	"io"

	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/plan"
)

// writeVerdict ends an answer with its trust. A model that was not fitted has none.
func writeVerdict(out io.Writer, v plan.Verdict) error {
	if v.Trust == "" {
		return nil
	}
	_, err := fmt.Fprintf(out, "\n%s\n", verdictText(v))
	return err
}

func verdictText(v plan.Verdict) string {
	return fmt.Sprintf("Trust: %s. %s", v.Trust, safetext.Line(v.TrustNote))
}

// warnOfDoubt tells of an untrusted answer whose own form, such as CSV, has no place for that.
func (a *app) warnOfDoubt(v plan.Verdict) {
	if v.Trust != "" && !v.Trust.Usable() {
		a.warn(verdictText(v))
	}
}
