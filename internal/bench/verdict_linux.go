package main

import (
	"fmt"
	"log"
	"math"
	"slices"
	"time"

	"github.com/sharkfin-net/sharkfin/model"
	"github.com/sharkfin-net/sharkfin/units"
)

// knownAnswer is one flow on a drop-tail link, whose utilization the sawtooth gives.
type knownAnswer struct {
	rate   units.Rate
	rtt    time.Duration
	buffer float64 // in BDPs
	cc     string
}

func sawtooth(rate units.Rate, rtt time.Duration, bufferPackets float64, cc string) float64 {
	share := bufferPackets * 1500 / float64(rate.BytesIn(rtt))
	backoff := 0.5
	if cc == "adaptive" {
		backoff = min(max(1/(1+share), 0.5), 0.8)
	}
	return float64(model.SawtoothUtilization(share, units.Fraction(backoff)))
}

// try returns how many points the utilization is above the formula's.
func (k knownAnswer) try(wrapper ...string) (points float64, trusted bool) {
	// A tooth takes half the largest window in round trips, and about three more.
	bdp := float64(k.rate.BytesIn(k.rtt)) / 1500
	tooth := time.Duration((bdp*(1+k.buffer)/2 + 3) * float64(k.rtt))
	teeth := (3*second + tooth - 1) / tooth
	warmup := max(tooth, 1500*ms)
	if k.cc == "adaptive" && k.buffer < 0.25 {
		// Slow start overflows so small a buffer early, and the window then climbs to its
		// first loss at 0.4 packets a round trip. This allows for a climb from nothing.
		warmup = time.Duration(bdp * (1 + k.buffer) / 0.4 * float64(k.rtt))
	}
	r := runProfile(dumbbell(warmup, teeth*tooth, fmt.Sprintf("rate: %v, buffer: %gbdp", k.rate, k.buffer), fmt.Sprintf("cc: %s, rtt: %v", k.cc, k.rtt)), wrapper...)
	if r.link().Utilization == nil {
		return math.NaN(), false
	}
	points = 100 * (*r.link().Utilization - sawtooth(k.rate, k.rtt, r.link().BufferPackets, k.cc))
	log.Printf("  %+v: %+.2f points, held %.1f%%, p99 lateness %.0f us, reasons for distrust: %.50q", k, points, 100**r.Fidelity.HeldShare, r.Fidelity.LatenessUs.P99, r.Fidelity.Reasons)
	return points, r.Fidelity.OK
}

// calibrateVerdict sets the verdict beside the true error, over runs with known answers.
func calibrateVerdict(t *table) {
	var answers []knownAnswer
	for _, cc := range []string{"reno", "adaptive"} {
		answers = append(answers,
			knownAnswer{50 * units.Mbit, 20 * ms, 0.1, cc}, knownAnswer{50 * units.Mbit, 20 * ms, 0.25, cc},
			knownAnswer{100 * units.Mbit, 15 * ms, 0.1, cc}, knownAnswer{100 * units.Mbit, 15 * ms, 0.5, cc},
			knownAnswer{200 * units.Mbit, 10 * ms, 0.1, cc}, knownAnswer{300 * units.Mbit, 10 * ms, 0.25, cc},
			knownAnswer{600 * units.Mbit, 8 * ms, 0.25, cc},
		)
	}
	for _, load := range loads {
		var trusted, distrusted []float64 // their errors
		withBusyLoops(load.loops, func() {
			for _, answer := range answers {
				if points, ok := answer.try(load.wrapper...); ok {
					trusted = append(trusted, math.Abs(points))
				} else {
					distrusted = append(distrusted, math.Abs(points))
				}
			}
		})
		what := fmt.Sprintf("%d known answers, %s: ", len(answers), load.name)
		t.add(what+"trusted", float64(len(trusted)))
		if len(trusted) > 0 {
			t.add(what+"worst trusted error, points", slices.Max(trusted))
		}
		// A run that was cut short in its warm-up has no figure.
		if distrusted = slices.DeleteFunc(distrusted, math.IsNaN); len(distrusted) > 0 {
			t.add(what+"worst error of the others, points", slices.Max(distrusted))
		}
	}
}

// asAnOrdinaryUser takes away the router's high priority, but leaves it eBPF.
var asAnOrdinaryUser = []string{"setpriv", "--bounding-set=-sys_nice", "--inh-caps=-sys_nice"}

// loads run from none to more than a run can bear.
var loads = []struct {
	name    string
	loops   int
	wrapper []string
}{
	{"quiet", 0, nil},
	{"8 busy loops", 8, nil},
	{"2 busy loops, at an ordinary user's priority", 2, asAnOrdinaryUser},
	{"4 busy loops, at an ordinary user's priority", 4, asAnOrdinaryUser},
}
