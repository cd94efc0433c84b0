package profiles

import (
	"cmp"
	"time"

	"github.com/sharkfin-net/sharkfin/router"
	"github.com/sharkfin-net/sharkfin/units"
)

// Plan is one run of a profile with nothing left to decide: defaults are filled
// in, files are read, buffers are sized and each flow has drawn its RTT. It has
// been checked as far as that is possible without the kernel.
//
// It is for reading only: a change would be neither checked nor saved in the
// result's profile.yaml. To vary a profile, give settings to Load, Parse or Build.
type Plan struct {
	Name        string
	Description string
	Params      Params // what a sweep, a case or a repeat set for this run
	Warmup      time.Duration
	Duration    time.Duration // the measured time, after the warm-up
	Sample      time.Duration // the step of the time series
	TimeScale   float64       // how much faster than the wall clock it runs; 0 means 1
	Seed        uint64
	MTU         units.Bytes
	DelayEngine DelayEngine
	Links       []router.Link // with queues resolved
	Groups      []Group
	Expect      []Expectation
	Search      *Search // if set, the plan stands for the runs that this asks for
	// Notes are for the user to see: what in an input file has no effect, each as
	// "file:line: text".
	Notes []string

	resolved *spec             // what YAML writes
	files    map[string][]byte // the inputs that it names
}

// End is the length of the whole run.
func (p *Plan) End() time.Duration { return p.Warmup + p.Duration }

// WallTime is how long a span of the plan's own time takes under its time scale.
func (p *Plan) WallTime(span time.Duration) time.Duration {
	return time.Duration(float64(span) / cmp.Or(p.TimeScale, 1))
}

// Link returns the settings of one direction of a link.
func (p *Plan) Link(id router.LinkID) *router.LinkConfig { return p.Links[id.Index()].Direction(id) }

// Expectation is an expression over the summary that should be true.
type Expectation struct {
	Source string
	Where  string // "file:line", for messages
}

// DelayEngine says what carries the delay of the flows' access paths.
type DelayEngine string

// The delay engines.
const (
	RouterDelay DelayEngine = "router"
	NetemDelay  DelayEngine = "netem"
)

// FlowType is the type key of a flow group.
type FlowType string

// The flow types.
const (
	BulkType    FlowType = "bulk"
	PoissonType FlowType = "poisson"
	OnOffType   FlowType = "onoff"
	HarpoonType FlowType = "harpoon"
	UDPType     FlowType = "udp"
	ProbeType   FlowType = "probe"
	CommandType FlowType = "command"
)

// Group is a set of flows between one sending and one receiving host.
type Group struct {
	Name string
	Type FlowType
	Path []router.LinkID // as the data crosses them; replies take the opposite way
	RTT  units.Span      // propagation; each new flow of a generator draws from it
	// Members are the flows of a bulk, udp or probe group, or the users of an
	// onoff group. Other groups have one, which gives their start and stop.
	Members      []Member
	Access       units.Rate  // of each flow's own access link; 0 for no limit
	AccessBuffer units.Bytes // of that link
	TCP          *TCP        // nil if the group sends no TCP
	// MaxConnections is where an open-loop generator stops opening more.
	MaxConnections int
	// Workloads holds one entry, of the type that matches Type (Datagrams for a
	// probe), but a group read from Harpoon's XML has one per client plugin.
	Workloads []Workload
}

// OnlyGeneratesTCP reports whether all that the group sends is TCP of sharkfin's own making.
func (g *Group) OnlyGeneratesTCP() bool {
	for _, workload := range g.Workloads {
		switch w := workload.(type) {
		case Datagrams, HarpoonExchange, Command:
			return false
		case Harpoon:
			if w.UDPRate > 0 {
				return false
			}
		}
	}
	return true
}

// Member is one flow or user of a group. Times count from the start of the run.
type Member struct {
	RTT         time.Duration
	Start, Stop time.Duration // Stop is at most the end of the run
}

// TCP holds a group's TCP settings. Those that are 0 are left to the kernel.
type TCP struct {
	CC              CC
	ECN             bool
	InitialWindow   int // segments
	MaxWindow       int // segments
	DelayedACK      bool
	SACK            bool
	RACK            bool // never true without SACK
	TailLossProbe   bool // never true without SACK
	SACKCompression bool // never true without SACK
	FRTO            bool
	Timestamps      bool
	MinRTO          time.Duration
	Pacing          bool
	Burst           int // segments that the hosts send and receive at once; 0 for one at a time
}

// MSS is the payload of a full segment over IPv4.
func (t *TCP) MSS(mtu units.Bytes) units.Bytes {
	if t.Timestamps {
		return mtu - 52
	}
	return mtu - 40
}

// The congestion controls that sharkfin brings itself, in eBPF.
const (
	AdaptiveCC = "adaptive"
	AIMDCC     = "aimd"
)

// CC is a congestion control: one of the kernel's, or one of sharkfin's own.
type CC struct {
	Name       string
	Alpha      float64        // aimd: segments added per round trip
	Beta       units.Fraction // aimd: the share of the window kept after a loss
	BetaMax    units.Fraction // adaptive
	Fade       units.Fraction // adaptive: a in Shorten and Leith's eq. 9
	Throughput bool           // adaptive: work from throughput (their eq. 10), not RTT
}

// IsEBPF reports whether the congestion control is one of sharkfin's own.
func (c CC) IsEBPF() bool { return c.Name == AdaptiveCC || c.Name == AIMDCC }

// Workload is what a group sends: a Bulk, Poisson, OnOff, Harpoon, HarpoonEndless,
// HarpoonExchange, Datagrams or Command.
type Workload interface{ workload() }

// Bulk is one endless TCP transfer per member.
type Bulk struct{}

// Poisson is an open loop of TCP transfers with exponential gaps.
type Poisson struct {
	PerSecond float64
	Load      units.Fraction // what that comes to on the narrowest link of the path
	Size      units.Distribution[units.Bytes]
}

// OnOff has each member transfer, think, and start again on a new connection.
type OnOff struct {
	Size  units.Distribution[units.Bytes]
	Think units.Distribution[time.Duration]
}

// Sessions is how many of Harpoon's sessions are active over time.
type Sessions struct {
	Active   []int // the target in each interval; after the last it is 0
	Cycle    bool  // start the list again instead
	Interval time.Duration
}

// Harpoon has sessions that ask for files at start-to-start gaps.
type Harpoon struct {
	Sessions Sessions
	Size     units.Distribution[units.Bytes]
	Gap      units.Distribution[time.Duration]
	// If UDPRate is set, each file is sent as UDP at that rate of payload, in
	// datagrams of UDPPayload.
	UDPRate    units.Rate
	UDPPayload units.Bytes
}

// HarpoonEndless has one endless TCP transfer per session.
type HarpoonEndless struct {
	Sessions Sessions
}

// HarpoonExchange has sessions of users that send UDP requests, each of which
// gets one reply: Harpoon's periodic and exponential plugins.
type HarpoonExchange struct {
	Sessions        Sessions
	UsersPerSession int
	Periods         []time.Duration // each user picks one
	Exponential     bool            // the period is the mean of exponential gaps
	Request, Reply  units.Distribution[units.Bytes]
}

// Datagrams is one stream of UDP packets per member.
type Datagrams struct {
	Rate    units.Rate  // of each member, in IP bytes
	Packet  units.Bytes // the IP length, at least 40
	Poisson bool        // else evenly spaced
}

// Command runs the user's programs, each as a shell command line.
type Command struct {
	Server string // on the receiving host; may be empty
	Client string // on the sending host, once the server listens
	Dir    string // their working directory: the profile's folder
}

func (Bulk) workload()            {}
func (Poisson) workload()         {}
func (OnOff) workload()           {}
func (Harpoon) workload()         {}
func (HarpoonEndless) workload()  {}
func (HarpoonExchange) workload() {}
func (Datagrams) workload()       {}
func (Command) workload()         {}
