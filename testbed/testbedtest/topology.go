package testbedtest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sharkfin-net/sharkfin/internal/fabric"
	"github.com/sharkfin-net/sharkfin/internal/machine"
	"github.com/sharkfin-net/sharkfin/internal/suggest"
	"github.com/sharkfin-net/sharkfin/router"
	"github.com/sharkfin-net/sharkfin/router/aqm"
	"github.com/sharkfin-net/sharkfin/testbed"
	"github.com/sharkfin-net/sharkfin/units"
)

const (
	mtu         units.Bytes = 1500
	defaultRate             = 10 * units.Mbit
	leastBuffer             = 16 // packets: room for TCP's first window
)

// Topology describes a network of several links.
type Topology struct {
	Hops  []Hop
	Paths []Path      // the default is one, across all hops
	TCP   testbed.TCP // of all hosts; the default congestion control is cubic
	Seed  uint64      // of the losses, the jitter and the queues' random choices
}

// Hop describes a link. Its two directions are alike, and each has its own queue.
type Hop struct {
	Name   string
	Rate   units.Rate     // in IP bytes; the default is 10 Mbit/s
	Delay  time.Duration  // one way
	Jitter time.Duration  // each packet's delay is within Delay ± Jitter; none overtakes
	Buffer units.Size     // the default is Rate times its paths' mean RTT, and at least 16 packets
	Queue  aqm.Discipline // the default is drop-tail
	Loss   units.Fraction // the chance that a packet is lost
}

// Path describes a client, its server and the way between them.
type Path struct {
	Hops []string      // from the client; the default is all, in order
	RTT  time.Duration // without queueing; the default, and the least, is what the hops' delays add up to
}

func (top Topology) spec() (fabric.Spec, error) {
	spec := fabric.Spec{MTU: mtu, Seed: top.Seed}
	var names []string
	for _, hop := range top.Hops {
		if hop.Name == "" || slices.Contains(names, hop.Name) {
			return spec, fmt.Errorf("hop %d needs a name of its own, not %q", len(names), hop.Name)
		}
		names = append(names, hop.Name)
	}
	if len(names) == 0 {
		return spec, errors.New("a topology needs at least one hop")
	}
	if len(top.Paths) == 0 {
		top.Paths = []Path{{}}
	}
	top.TCP.CongestionControl = cmp.Or(top.TCP.CongestionControl, "cubic")
	if err := checkCC(top.TCP.CongestionControl); err != nil {
		return spec, err
	}

	rtts := make([][]time.Duration, len(names)) // of the paths across each hop
	for i, path := range top.Paths {
		pair, err := top.pair(path, names)
		if err != nil {
			return spec, fmt.Errorf("path %d: %w", i, err)
		}
		for _, id := range pair.Path {
			rtts[id.Index()] = append(rtts[id.Index()], pair.RTT.Min)
		}
		spec.Pairs = append(spec.Pairs, pair)
	}
	for i, hop := range top.Hops {
		config, err := hop.config(rtts[i])
		if err != nil {
			return spec, fmt.Errorf("hop %s: %w", hop.Name, err)
		}
		spec.Links = append(spec.Links, router.Link{Name: hop.Name, Forward: config, Reverse: config})
	}
	return spec, nil
}

func checkCC(name string) error {
	known := slices.Concat(machine.MainlineCCs, machine.LoadedCCs())
	switch slices.Sort(known); {
	case slices.Contains(known, name):
		return nil
	case name == "adaptive" || name == "aimd":
		return fmt.Errorf("the congestion control %q is only for a profile's flows; see package experimenttest", name)
	}
	return fmt.Errorf("unknown congestion control %q; %s", name, suggest.Hint(name, slices.Compact(known)))
}

func (top Topology) pair(path Path, names []string) (fabric.Pair, error) {
	pair := fabric.Pair{TCP: top.TCP}
	if len(path.Hops) == 0 {
		path.Hops = names
	}
	var least time.Duration
	for _, name := range path.Hops {
		index := slices.Index(names, name)
		if index < 0 {
			return pair, fmt.Errorf("unknown hop %q; %s", name, suggest.Hint(name, names))
		}
		pair.Path = append(pair.Path, router.Forward(index))
		least += 2 * top.Hops[index].Delay
	}
	rtt := cmp.Or(path.RTT, least)
	if rtt < least {
		return pair, fmt.Errorf("the RTT of %v is less than the %v that its hops' delays add up to", rtt, least)
	}
	pair.RTT = units.Span{Min: rtt, Max: rtt}
	return pair, nil
}

func (hop Hop) config(rtts []time.Duration) (router.LinkConfig, error) {
	config := router.LinkConfig{
		Rate: cmp.Or(hop.Rate, defaultRate), Delay: hop.Delay, Jitter: hop.Jitter,
		Buffer: hop.Buffer, Queue: hop.Queue, Loss: router.Loss{InGood: hop.Loss},
	}
	if len(rtts) == 0 {
		return config, errors.New("it is on no path, so it would have no effect")
	}
	for _, rtt := range rtts {
		config.RTT += rtt
	}
	config.RTT /= time.Duration(len(rtts))
	if config.Buffer == (units.Size{}) {
		config.Buffer.Packets = float64(max(config.Rate.BytesIn(config.RTT)/mtu, leastBuffer))
	}
	return config, checkLink(config)
}

// checkLink finds what a profile's parser would, and the router takes on trust.
func checkLink(config router.LinkConfig) error {
	switch loss := config.Loss.InGood; {
	case !(loss >= 0 && loss <= 1):
		return fmt.Errorf("the loss of %g is not from 0 to 1", float64(loss))
	case !(config.Rate >= 0):
		return fmt.Errorf("the rate of %v is impossible", config.Rate)
	case config.Rate > 0 && config.Rate < units.Kbit:
		return fmt.Errorf("the rate of %g bit/s is below 1 kbit/s; write it like 10 * units.Mbit", float64(config.Rate))
	case config.Delay < 0:
		return fmt.Errorf("the delay of %v is negative", config.Delay)
	case config.Buffer.Packets != 0 && config.Buffer.Bytes != 0:
		return errors.New("a buffer is in packets or in bytes, not both")
	}
	return nil
}
