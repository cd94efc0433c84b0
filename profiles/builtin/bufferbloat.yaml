# Two downloads fill a home link that has 250 ms of buffer, and probes show what a
# call beside them would see. This follows no paper's figure. The expectations are
# the aims of FQ-CoDel (RFC 8290), PIE (RFC 8033) and BBR.
name: bufferbloat
description: CUBIC and BBR behind a deep buffer, with droptail, fq_codel and pie

warmup: 6s
duration: 12s
links:
  home: {rate: 20Mbit, buffer: 250ms}
flows:
  downloads: {count: 2, rtt: 40ms}
  probes: {type: probe, rtt: 40ms}

sweep:
  flows.downloads.cc: [cubic, bbr]
  links.home.queue: [droptail, fq_codel, pie]

expect:
  # The link is at least 90% full.
  - links.home.utilization >= 0.9
  # Behind drop-tail, CUBIC keeps the buffer over half full, and BBR queues at most 1.5 RTTs.
  - 'links.home.queue != "droptail" || (flows.downloads.cc == "cubic" ? flows.probes.queue_delay_ms.p50 > 125 : flows.probes.queue_delay_ms.p50 <= 60)'
  # FQ-CoDel lets a sparse flow pass the queue.
  - links.home.queue != "fq_codel" || flows.probes.queue_delay_ms.p95 < 5
  # PIE holds the mean below twice its target of 15 ms.
  - links.home.queue != "pie" || flows.probes.queue_delay_ms.mean < 30
