package profiles

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sharkfin-net/sharkfin/internal/machine"
	"github.com/sharkfin-net/sharkfin/units"
)

// kernelCC is the type of {type: kernel, name: NAME}, which takes the name on
// trust. It lets a machine that lacks NAME read the profile of a result.
const kernelCC = "kernel"

// Linux allows 15 characters (TCP_CA_NAME_MAX).
var validKernelCC = regexp.MustCompile(`^[A-Za-z0-9_.-]{1,15}$`)

// localCCs are those that this machine's kernel offers, if it is Linux.
var localCCs = sync.OnceValue(machine.LoadedCCs)

func (r *resolver) resolveTCP(k key, s *groupSpec, g *Group) {
	const (
		unscaledWindow = 65535   // a SYN-ACK can offer no more, so no first flight is larger
		maxWindow      = 1 << 30 // bytes, with the largest window scale (RFC 7323)
		maxRTO         = 120 * time.Second
	)
	orDefault(&s.TCP, tcpSpec{})
	settings, at := s.TCP, k.sub("tcp")
	preset, _ := choose(r.checker, at.sub("preset"), "preset", &settings.Preset, "linux", "classic")
	modern, cc, initialWindow, minRTO := true, "cubic", 10.0, 200*time.Millisecond
	if preset == "classic" {
		modern, cc, initialWindow, minRTO = false, "reno", 2, time.Second
	}
	orDefault(&s.CC, ccSpec{Type: &cc})
	t := &TCP{
		CC:         r.resolveCC(k.sub("cc"), s.CC),
		DelayedACK: orDefault(&settings.DelayedACK, true),
		SACK:       orDefault(&settings.SACK, modern),
		FRTO:       orDefault(&settings.FRTO, modern),
		Timestamps: orDefault(&settings.Timestamps, modern),
		MinRTO:     orDefault(&settings.MinRTO, minRTO),
	}
	g.TCP = t
	between(r.checker, at.sub("min_rto"), t.MinRTO, time.Millisecond, maxRTO)

	needsSACK := func(name string, setting **bool) bool {
		on := orDefault(setting, modern && t.SACK)
		if on && !t.SACK && r.ok(at.sub("sack")) {
			r.fail(at.sub(name), "has no effect without SACK; set sack: true")
		}
		return on
	}
	t.RACK, t.TailLossProbe = needsSACK("rack", &settings.RACK), needsSACK("tail_loss_probe", &settings.TailLossProbe)
	t.SACKCompression = needsSACK("sack_compression", &settings.SACKCompression)

	mss := t.MSS(r.plan.MTU)
	firstFlight := int(unscaledWindow / mss)
	orDefault(&settings.InitialWindow, segments{units.Size{Packets: min(initialWindow, float64(firstFlight))}})
	t.InitialWindow = r.window(at.sub("initial_window"), &settings.InitialWindow.Size, mss, firstFlight)
	if settings.MaxWindow != nil {
		t.MaxWindow = r.window(at.sub("max_window"), settings.MaxWindow, mss, int(maxWindow/mss))
	}

	isBBR := strings.HasPrefix(t.CC.Name, "bbr")
	switch t.Pacing = orDefault(&settings.Pacing, isBBR); {
	case isBBR && !t.Pacing:
		r.fail(at.sub("pacing"), "cannot be false with %s, which always paces", t.CC.Name)
	case !isBBR && t.Pacing && g.Type == CommandType && r.ok(k.sub("cc")):
		r.fail(at.sub("pacing"), "is set on each socket, and a command opens its own; ask the program to pace, or use cc: bbr")
	}
	// Linux negotiates ECN for DCTCP whatever the sysctl says (TCP_CONG_NEEDS_ECN).
	isDCTCP := t.CC.Name == "dctcp"
	if t.ECN = orDefault(&s.ECN, isDCTCP); isDCTCP && !t.ECN {
		r.fail(k.sub("ecn"), "cannot be false with dctcp, which always uses ECN")
	}
}

// window is a size in whole segments. Bytes are rounded down.
func (r *resolver) window(k key, size *units.Size, mss units.Bytes, most int) int {
	count := math.Floor(size.InPackets(mss))
	if count < 1 || count > float64(most) || size.Packets != math.Floor(size.Packets) {
		r.fail(k, "%v is not a whole number of segments from 1 to %d; a segment holds %v", size, most, mss)
		return 1
	}
	*size = units.Size{Packets: count}
	return int(count)
}

func (r *resolver) resolveCC(k key, s *ccSpec) CC {
	if s.Type == nil {
		r.missing(k.sub("type"), "is missing, as in {type: adaptive, beta_max: 0.8}")
		return CC{}
	}
	own := []string{AdaptiveCC, AIMDCC, kernelCC}
	choices := slices.Concat(machine.MainlineCCs, own)
	for _, name := range localCCs() {
		if !slices.Contains(choices, name) {
			choices = append(choices, name)
		}
	}
	name, known := choose(r.checker, k.sub("type"), "congestion control", &s.Type, choices...)
	switch {
	case !known:
		return CC{}
	case name == AdaptiveCC:
		return r.resolveAdaptive(k, s)
	case name == AIMDCC:
		return r.resolveAIMD(k, s)
	case name == kernelCC:
		r.onlyKeys(k, s, "a kernel's congestion control", "type", "name")
		if name = orDefault(&s.Name, ""); !validKernelCC.MatchString(name) || slices.Contains(own, name) {
			r.missing(k.sub("name"), "must be what the kernel calls the congestion control, in at most 15 characters")
		}
	default:
		r.onlyKeys(k, s, name, "type")
	}
	if *s = (ccSpec{Type: &name}); !slices.Contains(machine.MainlineCCs, name) {
		*s = ccSpec{Type: new(kernelCC), Name: &name}
	}
	return CC{Name: name}
}

// resolveAdaptive has the defaults of Shorten and Leith.
func (r *resolver) resolveAdaptive(k key, s *ccSpec) CC {
	r.onlyKeys(k, s, AdaptiveCC, "type", "variant", "beta_max", "fade")
	variant, _ := choose(r.checker, k.sub("variant"), "variant", &s.Variant, "rtt", "throughput")
	cc := CC{Name: AdaptiveCC, BetaMax: orDefault(&s.BetaMax, 0.8), Throughput: variant == "throughput"}
	if cc.BetaMax < 0.5 || cc.BetaMax >= 1 {
		r.fail(k.sub("beta_max"), "%g is out of range; it must be at least 0.5 and below 1", float64(cc.BetaMax))
	}
	if cc.Throughput {
		if s.Fade != nil {
			r.fail(k.sub("fade"), "has no effect on the throughput variant, which keeps no RTTmax")
		}
	} else if cc.Fade = orDefault(&s.Fade, 7.0/8); cc.Fade <= 0 || cc.Fade > 1 {
		r.fail(k.sub("fade"), "%g is out of range; it must be above 0 and at most 1", float64(cc.Fade))
	}
	return cc
}

func (r *resolver) resolveAIMD(k key, s *ccSpec) CC {
	r.onlyKeys(k, s, AIMDCC, "type", "alpha", "beta")
	cc := CC{Name: AIMDCC}
	if r.required(k.sub("alpha"), s.Alpha != nil, "the segments added per round trip, such as 1") {
		cc.Alpha = *s.Alpha
		between(r.checker, k.sub("alpha"), cc.Alpha, 0.001, 1000)
	}
	if r.required(k.sub("beta"), s.Beta != nil, "the share of the window kept after a loss, such as 0.5") {
		if cc.Beta = *s.Beta; cc.Beta <= 0 || cc.Beta >= 1 {
			r.fail(k.sub("beta"), "%g is out of range; it must be above 0 and below 1", float64(cc.Beta))
		}
	}
	return cc
}
