package cli

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sharkfin-net/sharkfin/experiment"
	"github.com/sharkfin-net/sharkfin/internal/record"
	"github.com/sharkfin-net/sharkfin/internal/sweepdir"
	"github.com/sharkfin-net/sharkfin/measure"
	"github.com/sharkfin-net/sharkfin/profiles"
	"github.com/sharkfin-net/sharkfin/router"
	"github.com/sharkfin-net/sharkfin/units"
)

func newCheck() *cobra.Command {
	var f profileFlags
	cmd := &cobra.Command{
		Use:   "check PROFILE",
		Short: "Validate a profile, and show what it resolves to",
		Long: `Validate every run of a profile, with its input files and expectations, and show
the resolved values. It needs no privilege and runs nothing.`,
		Example: `  sharkfin check mine.yaml
  sharkfin check quickstart --set links.bottleneck.buffer=30ms --json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			profile, err := profiles.Load(args[0], f.set...)
			if err != nil {
				return err
			}
			if err := experiment.Check(profile); err != nil {
				return err
			}
			plans, _ := profile.Plans() // Check has seen to the error
			if !f.json {
				var p page
				describeProfile(&p, plans)
				return p.writeTo(cmd.OutOrStdout())
			}
			printNotes(cmd.ErrOrStderr(), plans)
			for _, plan := range plans {
				if err := json.NewEncoder(cmd.OutOrStdout()).Encode(record.Preview(plan)); err != nil {
					return err
				}
			}
			return nil
		},
	}
	f.declare(cmd, "print what is known of each run's summary, one per line")
	return cmd
}

func describeProfile(p *page, plans []*profiles.Plan) {
	first := plans[0]
	var (
		total time.Duration
		runs  int
		about string
	)
	for _, plan := range plans {
		own := 1
		if plan.Search != nil {
			own, about = sweepdir.SearchRuns(plan.Search), "about "
		}
		runs, total = runs+own, total+time.Duration(own)*plan.WallTime(plan.End())
	}
	p.say("%s is valid: %s%s, %s in all", first.Name, about, count(runs, "run"), clock(total))
	if first.Description != "" {
		p.sayLines("", strings.TrimSpace(first.Description))
	}
	if len(plans) > 1 {
		describeAxes(p, plans)
		p.gap()
		p.say("The first run has %v; --json shows them all.", first.Params)
	}
	describePlan(p, first)
	p.gap()
	for _, note := range notesOf(plans) {
		p.say("Note: %s", note)
	}
}

func describeAxes(p *page, plans []*profiles.Plan) {
	var keys []string
	values := map[string][]string{}
	for _, plan := range plans {
		for _, param := range plan.Params {
			if values[param.Key] == nil {
				keys = append(keys, param.Key)
			}
			if !slices.Contains(values[param.Key], param.Value) {
				values[param.Key] = append(values[param.Key], param.Value)
			}
		}
	}
	p.gap()
	for _, key := range keys {
		p.say("  %s: %s", key, strings.Join(values[key], ", "))
	}
}

func describePlan(p *page, plan *profiles.Plan) {
	p.gap()
	timing := fmt.Sprintf("Warm-up %s, then %s measured", clock(plan.Warmup), clock(plan.Duration))
	if wall := plan.WallTime(plan.End()); wall != plan.End() {
		timing += fmt.Sprintf(", in %s of wall time (time_scale %g)", clock(wall), plan.TimeScale)
	}
	p.say("%s; seed %d; MTU %d", timing, plan.Seed, int(plan.MTU))

	if s := plan.Search; s != nil {
		p.say("Search: the smallest buffer of %s from %dp to %dp, to within %v, at which %s reaches %g. Below is the largest.",
			s.Link, s.Min, s.Max, s.Precision, s.Key.Source, s.Target)
	}

	preview := record.Preview(plan)
	links := [][]string{{"link", "queue", "Mbit/s", "delay ms", "buffer", "in ms", "in BDP", "offered load"}}
	for i, link := range plan.Links {
		forward := linkRow(plan, router.Forward(i), preview.Links[link.Name])
		links = append(links, append([]string{link.Name}, forward...))
		reverse := linkRow(plan, router.Forward(i).Opposite(), preview.Links[link.Name].Reverse)
		if last := len(reverse) - 1; !slices.Equal(forward[:last], reverse[:last]) || reverse[last] != none {
			links = append(links, append([]string{link.Name + ".reverse"}, reverse...))
		}
	}
	p.table(2, links)

	groups := [][]string{{"flows", "type", "cc", "path", "count", "RTT", "access"}}
	for _, g := range plan.Groups {
		known := preview.Flows[g.Name]
		var path []string
		for _, hop := range known.Path {
			path = append(path, hopName(hop))
		}
		access := none
		if g.Access > 0 {
			access = g.Access.String()
		}
		groups = append(groups, []string{g.Name, string(g.Type), exact(known.CC), strings.Join(path, " "), exact(known.Count), g.RTT.String(), access})
	}
	p.table(4, groups)
	for i := range plan.Groups {
		describeWorkloads(p, &plan.Groups[i])
	}
	p.gap()
	for _, e := range plan.Expect {
		p.say("Expects %s", e.Source)
	}
}

func linkRow(plan *profiles.Plan, id router.LinkID, known *measure.Link) []string {
	config := plan.Link(id)
	rate, buffer := config.QueueLink(plan.MTU).Rate, config.Buffer.InBytes(plan.MTU)
	inBDP, load := none, none
	if config.RTT > 0 {
		inBDP = digits(rate.TimeToSend(buffer).Seconds() / config.RTT.Seconds())
	}
	var offered units.Rate
	for i := range plan.Groups {
		if g := &plan.Groups[i]; slices.Contains(g.Path, id) {
			offered += offeredBy(plan, g)
		}
	}
	if offered > 0 {
		load = percent(new(float64(offered / rate)))
	}
	return []string{
		known.Queue, setting(known.RateMbps), setting(known.DelayMs), setting(known.BufferPackets) + "p",
		digits(rate.TimeToSend(buffer).Seconds() * 1e3), inBDP, load,
	}
}
