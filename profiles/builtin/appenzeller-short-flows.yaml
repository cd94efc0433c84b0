# Appenzeller, "Sizing Router Buffers", 2005, Figures 6.2 to 6.4.
#
# The queue of short flows at 85% load, against the M/G/1 tail of section 4.1.2.
# That puts the 95th percentile at 51, 96 and 187 packets for flows of 14, 30 and
# 62. The senders start at 2 packets and each is acknowledged, as the model assumes.
#
# Departures: each flow has a gigabit access link of its own, where the
# laboratory's shared one. The RTT is not given, and is near that of Figure 6.1.
name: appenzeller-short-flows
description: Queue tails of short flows against the M/G/1 model (Figures 6.2 to 6.4)

warmup: 3s
links:
  bottleneck: {rate: 149.26Mbit, buffer: 1bdp}
flows:
  short:
    type: poisson
    load: 85%
    cc: reno
    rtt: 94ms..114ms
    access: 1Gbit
    tcp: {initial_window: 2, delayed_ack: false}

cases:   # shorter flows open more connections, and their queue settles sooner
  - {flows.short.size: 14p, duration: 15s, time_scale: 1}
  - {flows.short.size: 30p, duration: 30s, time_scale: 1.5}
  - {flows.short.size: 62p, duration: 45s, time_scale: 2}

expect:
  # The model "matches well" for 30 and 62 packets: within a quarter.
  - 'params["flows.short.size"] == "14p" || abs(links.bottleneck.queue_packets.p95 / (params["flows.short.size"] == "30p" ? 96 : 187) - 1) <= 0.25'
  # With 14 packets, the queue passes the line card's hidden 43 under 1% of the time.
  - params["flows.short.size"] != "14p" || links.bottleneck.queue_packets.p99 <= 43
