# /etc/queuefit/nightly.yaml
out: /var/lib/queuefit
metrics: /var/lib/node_exporter/textfile/queuefit.prom
keep_nights: 90
keep_history: 400

jobs:
  - name: support
    files: /srv/dumps/calls-%Y-%m-%d.csv.gz
    roster: /srv/rosters/%Y-%m.csv
    window_days: 28
    closed: [sunday, 01-01, 12-25, 2026-04-06]
    targets: [80/20, p_abandon<=3%]
    input:
      zone: Europe/Paris
      columns: {arrival: Offered, wait: Queued, service: [Talk, Wrap]}

  - name: api
    # logrotate names yesterday's log after today.
    files: /var/log/haproxy.log-%Y%m%d*
    date_offset: 1
    window_days: 7
    targets: response_p95<=500ms
    input:
      max_memory_mb: 3000
    pin:
      servers: 16
