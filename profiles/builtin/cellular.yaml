# A download on a link whose rate varies like a phone's, with a deep buffer and a
# 200 ms outage as in a handover. The schedule is made up, and follows no paper's
# figure. For a recorded link, use a Mahimahi trace in place of the rate and schedule.
name: cellular
description: CUBIC, BBR and fq_codel on a link whose rate varies like a phone's

warmup: 4s
duration: 16s
links:
  radio:
    rate: 24Mbit
    delay: 25ms
    buffer: 750kB
    schedule:
      - {at: 5s, rate: 16Mbit}
      - {at: 6.5s, rate: 6Mbit}
      - {at: 8s, rate: 3Mbit}
      - {at: 9s, rate: 12Mbit}
      - {at: 10.5s, rate: 30Mbit}
      - {at: 12s, rate: 18Mbit}
      - {at: 13.5s, rate: 0}
      - {at: 13.7s, rate: 8Mbit}
      - {at: 15s, rate: 20Mbit}
      - {at: 17s, rate: 10Mbit}
      - {at: 18.5s, rate: 22Mbit}
    reverse: {rate: 5Mbit, schedule: []}
flows:
  download: {type: bulk}
  probes: {type: probe}

cases:
  - {flows.download.cc: cubic, links.radio.queue: droptail}
  - {flows.download.cc: bbr, links.radio.queue: droptail}
  - {flows.download.cc: cubic, links.radio.queue: fq_codel}

expect:
  # A deep buffer lets CUBIC use every rise of the rate, at the price of delay.
  - flows.download.cc != "cubic" || links.radio.queue != "droptail" || links.radio.utilization >= 0.95 && links.radio.queue_delay_ms.p50 > 100
  # BBR and FQ-CoDel each at least halve the delay of CUBIC behind drop-tail.
  - >-
    flows.download.cc == "cubic" && links.radio.queue == "droptail" ||
    links.radio.queue_delay_ms.p50 <= other("flows.download.cc", "cubic", "links.radio.queue", "droptail").links.radio.queue_delay_ms.p50 / 2
