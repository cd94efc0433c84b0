package machine

import "strings"

// MainlineCCs are the congestion controls in Linux's net/ipv4/Kconfig, and Reno.
var MainlineCCs = []string{
	"cubic", "reno", "bbr", "bic", "cdg", "dctcp", "highspeed", "htcp", "hybla",
	"illinois", "lp", "nv", "scalable", "vegas", "veno", "westwood", "yeah",
}

// LoadedCCs lists the congestion controls that the kernel has now, if it is Linux.
func LoadedCCs() []string {
	return strings.Fields(Sysctl("net/ipv4/tcp_available_congestion_control"))
}

// InitialWindow is Linux's own first flight, in segments: TCP_INIT_CWND (RFC 6928).
const InitialWindow = 10
