# Morris, "Scalable TCP Congestion Control", 1999, Figures 7.9 and 7.11.
#
# Users repeat transfers that average 20 packets. FPQ and RED with a max_th of one
# BDP (RED217) give the same mean delay, but FPQ spreads it more evenly.
#
# Departures: the senders are Linux Reno without SACK, not Tahoe, and their
# windows grow twice as fast as his. The runs are shorter than his 500 s. At
# this time_scale, the delayed-ACK timer is his 200 ms.
# Each transfer has a handshake, and a lost SYN costs 5 s where his first timeout
# is 3 s. He picks the 20-packet transfers out of all; here 15% of the users send
# only those.
name: morris-fpq-red217
description: The spread of transfer times under FPQ and RED217 (Figures 7.9 and 7.11)

warmup: 25s
duration: 75s
time_scale: 5
mtu: 576
links:
  bottleneck: {rate: 10Mbit, delay: 45ms, buffer: 20000p}   # he sets no limit
flows:
  mixed: &users
    type: onoff
    size: {dist: exponential, mean: 20p}
    think: 0s
    rtt: 90ms..110ms
    start: 0s..10s
    access_buffer: 128p   # a whole window
    tcp: {preset: classic, max_window: 64KiB}
  twenty: {<<: *users, size: 20p}

sweep:
  links.bottleneck.queue:
    - {type: fpq, tcp_constant: 0.87}
    - {type: red, min_th: 5p, max_th: 217p, max_p: 2%, weight: 0.002}
cases:   # 300 and 661 users; an access link has ten times the fair share
  - {flows.mixed.count: 255, flows.twenty.count: 45, flows.*.access: 333kbit}
  - {flows.mixed.count: 561, flows.twenty.count: 100, flows.*.access: 151kbit}

expect:
  # Figure 7.11: the 95th percentile over the 5th is higher under RED217.
  - >-
    links.bottleneck.queue == "fpq" ||
    flows.twenty.fct_ratio > other("links.bottleneck.queue", "{type: fpq, tcp_constant: 0.87}").flows.twenty.fct_ratio
  # Figure 7.5: the means are the same, within 15%.
  - >-
    links.bottleneck.queue == "fpq" ||
    abs(flows.mixed.fct_ms.mean / other("links.bottleneck.queue", "{type: fpq, tcp_constant: 0.87}").flows.mixed.fct_ms.mean - 1) <= 0.15
  # Figure 7.9: with 661 users about 1% and 9% are lost, within a factor of 1.5.
  - >-
    let ratio = links.bottleneck.loss_rate / (links.bottleneck.queue == "fpq" ? 0.01 : 0.09);
    flows.twenty.count != 100 || ratio >= 1 / 1.5 && ratio <= 1.5
  # Figure 7.9: under FPQ most transfers take the fair 5.4 s, within 15%.
  - flows.twenty.count != 100 || links.bottleneck.queue != "fpq" || abs(flows.twenty.fct_ms.p50 / 5400 - 1) <= 0.15
