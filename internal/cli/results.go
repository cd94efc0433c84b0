package cli

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"

	"github.com/sharkfin-net/sharkfin/experiment"
)

// What can have become of a run.
const (
	stateTrusted    = "trusted"
	stateUntrusted  = "not trusted"
	stateIncomplete = "incomplete"
	stateFailed     = "failed"
	stateNotRun     = "not run"
)

var states = []string{stateTrusted, stateUntrusted, stateIncomplete, stateFailed, stateNotRun}

func stateOf(r *experiment.Result) string {
	switch {
	case r.Err != nil:
		return stateFailed
	case r.Trusted():
		return stateTrusted
	case r.Summary == nil && len(r.Probes) > 0:
		return stateIncomplete
	case r.Summary == nil:
		return stateNotRun
	case r.Summary.Complete || !r.Summary.Fidelity.OK:
		return stateUntrusted
	}
	return stateIncomplete
}

func labelOf(r *experiment.Result) string {
	return cmp.Or(r.Plan.Params.String(), r.Plan.Name)
}

// describeResults is what a run or a sweep closes with.
func describeResults(p *page, results *experiment.Results) {
	describeFigures(p, results)
	describeJudgements(p, results)
	describePlace(p, results)
}

func describeFigures(p *page, results *experiment.Results) {
	if results.Sweep {
		describeSweep(p, results)
	} else if summary := results.Runs[0].Summary; summary != nil {
		describeRun(p, summary)
	}
}

// describeTroubles says why runs failed or are not trusted.
func describeTroubles(p *page, results *experiment.Results) {
	for i := range results.Runs {
		switch r := &results.Runs[i]; stateOf(r) {
		case stateFailed:
			p.say("FAILED %s", labelOf(r))
			p.sayLines("  ", r.Err.Error())
		case stateUntrusted:
			p.say("NOT TRUSTED %s", labelOf(r))
			for _, reason := range r.Summary.Fidelity.Reasons {
				p.say("  - %s", reason)
			}
		}
	}
}

func describePlace(p *page, results *experiment.Results) {
	p.gap()
	if !results.Sweep && results.Runs[0].Summary == nil {
		p.say("Interrupted before the run began; nothing was written.")
		return
	}
	if results.Interrupted && results.Sweep {
		p.say("Interrupted. The same command resumes the sweep.")
	} else if results.Interrupted {
		p.say("Interrupted.")
	} else if slices.ContainsFunc(results.Runs, func(r experiment.Result) bool { return stateOf(&r) == stateNotRun }) {
		p.say("The sweep stopped early. The same command resumes it.")
	}
	p.verbatim("Result: " + results.Dir)
	if report := filepath.Join(results.Dir, "report.html"); exists(report) {
		p.verbatim("Report: " + report)
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
