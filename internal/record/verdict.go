package record

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sharkfin-net/sharkfin/measure"
	"github.com/sharkfin-net/sharkfin/profiles"
	"github.com/sharkfin-net/sharkfin/router"
)

// The limits of a trusted run. docs/results.md lists them too.
const (
	// A hold pauses the whole network, and hosts see it as extra RTT. A sender
	// that only counts round trips pauses along with it, and can bear many.
	maxHeldShareRTTClocked = 0.10
	// MaxHeldShare is for whatever reads the time, as CUBIC, BBR, pacing and users'
	// programs do. It runs ahead of a held network, so its error is about the share held.
	MaxHeldShare = 0.03

	// A hold near the retransmission timeout fires timers that the model would not.
	maxHoldOfMinRTO = 0.5
	linuxMinRTO     = 200 * time.Millisecond // TCP_RTO_MIN

	// A burst this large overflows a buffer that is as full as it is on average.
	maxNetemHoldOfBuffer = 0.5

	// Lateness adds to the RTT, and so takes from the buffer's share of the BDP.
	maxLatenessOfRTT = 0.02
	// Lateness below this is as small as the hosts' own delays, whatever the RTT.
	harmlessLateness = 100 * time.Microsecond

	// TCP's rate goes with the root of the loss rate, so this moves it by 0.5%.
	maxUnmodelledDropShare = 0.01

	// These take the place of a drop that was due soon, so they do less harm. With a
	// lone flow, though, even one cuts a tooth short, and is more than this share.
	maxStallDropShare = 0.05

	// A bulk flow that its host holds back is not measuring the network.
	maxHostLimitedShare = 0.02

	// A launch this late has missed more than a scheduler's time slice, and those
	// that were due meanwhile leave with it in a burst.
	lateLaunch = 5 * time.Millisecond
	// More late launches than this would show in a 99th percentile.
	maxLateLaunchShare = 0.01
)

const lightenTheLoad = "stop other work on the machine, lower the rates, or slow the run with a time_scale below 1"

// evidence is what the verdict is drawn from.
type evidence struct {
	plan      *profiles.Plan
	summary   *measure.Summary
	abandoned bool
	launches  []*launches // by group; nil if nothing was measured
}

// reasons lists why a run is not trusted. Each says what happened, with the
// figures, and what to change.
type reasons []string

func (r *reasons) add(format string, args ...any) { *r = append(*r, fmt.Sprintf(format, args...)) }

// judge returns no reasons for a run that can be trusted.
func judge(e evidence) []string {
	r := reasons{}
	if e.abandoned {
		r.add("the run was cut short because this machine could not keep up with it; %s", lightenTheLoad)
	}
	r.judgeHolds(e.plan, e.summary.Fidelity)
	r.judgeNetem(e.plan, e.summary.Fidelity)
	r.judgeLateness(e.plan, e.summary.Fidelity)
	r.judgeDrops(e.summary.Fidelity)
	r.judgeHostStalls(e.summary.Fidelity)
	r.judgeAccounts(e.plan, e.summary)
	for i, launches := range e.launches {
		group := &e.plan.Groups[i]
		r.judgeGroup(group, e.summary.Flows[group.Name], launches)
	}
	return r
}

func (r *reasons) judgeHolds(plan *profiles.Plan, f *measure.Fidelity) {
	if f.LongestHoldMs == nil {
		return
	}
	limit, minRTO := maxHeldShareRTTClocked, time.Duration(math.MaxInt64)
	for _, group := range plan.Groups {
		if !isRTTClocked(&group) || plan.DelayEngine == profiles.NetemDelay {
			limit = MaxHeldShare
		}
		if group.TCP != nil {
			minRTO = min(minRTO, cmp.Or(group.TCP.MinRTO, linuxMinRTO))
		}
	}
	if *f.HeldShare > limit {
		r.add("the router fell behind and held its clock for %s of the time (%.0f ms in %d holds; the limit for these senders is %s), which hosts see as extra RTT; %s",
			percent(*f.HeldShare), *f.HeldMs, *f.Holds, percent(limit), lightenTheLoad)
	}
	if *f.LongestHoldMs > maxHoldOfMinRTO*milliseconds(minRTO) {
		r.add("the router stalled for %.1f ms at once, over %s of the minimum retransmission timeout of %g ms, so TCP may have timed out for no cause in the model; stop other work on the machine and run it again",
			*f.LongestHoldMs, percent(maxHoldOfMinRTO), milliseconds(minRTO))
	}
}

// judgeNetem is needed because netem does not pause during a hold. The answers to
// all that it delivers meanwhile reach the router at one instant of model time.
func (r *reasons) judgeNetem(plan *profiles.Plan, f *measure.Fidelity) {
	if plan.DelayEngine != profiles.NetemDelay || f.LongestHoldMs == nil {
		return
	}
	for id := range router.Forward(len(plan.Links)) {
		link := plan.Link(id)
		if drain := milliseconds(link.PeakRate().TimeToSend(link.Buffer.InBytes(plan.MTU))); *f.LongestHoldMs > maxNetemHoldOfBuffer*drain {
			r.add("the router stalled for %.1f ms at once while netem ran on, which makes a burst of over %s of the %.1f ms buffer of link %s; remove delay_engine: netem, or stop other work on the machine",
				*f.LongestHoldMs, percent(maxNetemHoldOfBuffer), drain, plan.Links[id.Index()].Name)
			return
		}
	}
}

// isRTTClocked reports whether a group's TCP, if it has any, acts on ACKs alone.
// Nothing is known of what a command does.
func isRTTClocked(group *profiles.Group) bool {
	if group.Type == profiles.CommandType {
		return false
	}
	tcp := group.TCP
	return tcp == nil || !tcp.Pacing && (tcp.CC.Name == "reno" || tcp.CC.IsEBPF())
}

func (r *reasons) judgeLateness(plan *profiles.Plan, f *measure.Fidelity) {
	if f.MeanUnheldLatenessUs == nil || len(plan.Groups) == 0 {
		return
	}
	rtt := plan.Groups[0].RTT.Min
	for _, group := range plan.Groups {
		rtt = min(rtt, group.RTT.Min)
	}
	if limit := max(maxLatenessOfRTT*float64(rtt), float64(harmlessLateness)) / inMicroseconds; *f.MeanUnheldLatenessUs > limit {
		r.add("packets left the router %.0f us late on average, and the limit for the smallest RTT of %g ms is %.0f us; %s",
			*f.MeanUnheldLatenessUs, milliseconds(rtt), limit, lightenTheLoad)
	}
}

func (r *reasons) judgeDrops(f *measure.Fidelity) {
	if f.ModelledDrops == nil || float64(f.UnmodelledDrops) <= maxUnmodelledDropShare*float64(*f.ModelledDrops) {
		return
	}
	var places []string
	for _, place := range slices.Sorted(maps.Keys(f.UnmodelledDropsAt)) {
		if drops := f.UnmodelledDropsAt[place]; drops > 0 {
			places = append(places, fmt.Sprintf("%s: %d", place, drops))
		}
	}
	r.add("the machine dropped %d packets outside the model (%s), against %d inside it, and the limit is %s of those; %s",
		f.UnmodelledDrops, strings.Join(places, ", "), *f.ModelledDrops, percent(maxUnmodelledDropShare), lightenTheLoad)
}

func (r *reasons) judgeHostStalls(f *measure.Fidelity) {
	if f.StallDrops != nil && float64(*f.StallDrops) > maxStallDropShare*float64(*f.ModelledDrops) {
		r.add("a host lost the CPU and then sent a burst, which caused %d of the %d drops, and the limit is %s; stop other work on the machine and run it again",
			*f.StallDrops, *f.ModelledDrops, percent(maxStallDropShare))
	}
}

func (r *reasons) judgeAccounts(plan *profiles.Plan, s *measure.Summary) {
	if s.Fidelity.Unaccounted != 0 {
		r.add("%d packets are unaccounted for between the hosts and the router; run it again, and report a fault in sharkfin if it recurs",
			s.Fidelity.Unaccounted)
	}
	if s.Fidelity.CapturesLost != 0 {
		r.add("%d packets are missing from a capture because they could not be written in time; capture less of each packet, or write the result to a faster disk",
			s.Fidelity.CapturesLost)
	}
	if s.Fidelity.EventsLost != 0 {
		r.add("%d of the router's events were lost before they were recorded, so the link figures are wrong; write the result to a faster disk, %s",
			s.Fidelity.EventsLost, lightenTheLoad)
		return // which is why the links' counts would not add up
	}
	for id := range router.Forward(len(plan.Links)) {
		hop := hopOf(plan, id)
		l := s.LinkAt(hop)
		if l.Arrivals != nil && *l.QueuedAtStart+*l.Arrivals != *l.Departures+*l.Drops+*l.QueuedAtEnd {
			r.add("the packets of link %s (%s) do not add up: %d queued at the start and %d arrivals, but %d departures, %d drops and %d queued at the end; this is a fault in the %s queue or in sharkfin, so please report it",
				hop.Link, hop.Direction, *l.QueuedAtStart, *l.Arrivals, *l.Departures, *l.Drops, *l.QueuedAtEnd, l.Queue)
		}
	}
}

func (r *reasons) judgeGroup(config *profiles.Group, g *measure.Group, launches *launches) {
	if g.HostLimitedShare != nil && *g.HostLimitedShare > maxHostLimitedShare {
		r.add("the bulk flows of %s were held back by their hosts (the application, the send buffer or the receive window) for %s of the time, and the limit is %s; %s",
			config.Name, percent(*g.HostLimitedShare), percent(maxHostLimitedShare), lightenTheLoad)
	}
	if all := launches.lateness.Weight(); float64(launches.late) > maxLateLaunchShare*all {
		r.add("the generator of %s fell behind: %d of its %.0f connections or packets started over %g ms late (at worst %.1f ms), and the limit is %s; %s",
			config.Name, launches.late, all, milliseconds(lateLaunch), launches.lateness.Max()/inMilliseconds, percent(maxLateLaunchShare), lightenTheLoad)
	}
	if g.ServerExitCode != nil {
		r.add("the server of %s exited with code %d during the run; see %[1]s.server.log", config.Name, *g.ServerExitCode)
	}
	if g.Refused != nil && *g.Refused > 0 {
		r.add("%s reached its cap of %d open connections and did not start %d transfers, so it offered less than its load; lower the load, or raise max_connections",
			config.Name, config.MaxConnections, *g.Refused)
	}
}

func percent(share float64) string { return fmt.Sprintf("%.3g%%", 100*share) }
