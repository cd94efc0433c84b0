# Shorten and Leith, "On queue provisioning, network efficiency and the
# Transmission Control Protocol", 2007, Figure 7.
#
# Utilization against the buffer, for one flow. The figure's curve is that of a
# sawtooth which backs off by 0.5 (Reno) or by at most 0.8 (adaptive AIMD).
#
# Departures: Linux in place of ns-2, and four buffers, each measured for one to
# three sawtooth periods.
name: shorten-leith-fig7
description: Utilization against the buffer, for Reno and adaptive AIMD (Figure 7; needs root)

time_scale: 4
links:
  bottleneck: {rate: 100Mbit}
flows:
  sender: {rtt: 40ms}

sweep:
  flows.sender.cc: [reno, adaptive]
cases:
  # Slow start overflows this buffer early, and adaptive AIMD then climbs for some 20 s.
  - {links.bottleneck.buffer: 0.1bdp, warmup: 24s, duration: 22.5s}
  - {links.bottleneck.buffer: 0.25bdp, warmup: 10s, duration: 26.6s}
  - {links.bottleneck.buffer: 0.5bdp, warmup: 13s, duration: 23.6s}
  - {links.bottleneck.buffer: 1bdp, warmup: 20s, duration: 20.2s}

expect:
  # Utilization is within 2 points of the curve, which is given for Reno and adaptive AIMD.
  - >-
    let curve = {"0.1bdp": [81.8, 96.8], "0.25bdp": [89.3, 100], "0.5bdp": [96.4, 100], "1bdp": [100, 100]};
    abs(100 * links.bottleneck.utilization - curve[params["links.bottleneck.buffer"]][params["flows.sender.cc"] == "reno" ? 0 : 1]) <= 2
