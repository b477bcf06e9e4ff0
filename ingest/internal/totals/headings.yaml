# What the heading of a column, or the name of a metric, says. The first entry that
# matches decides. Patterns see lower-case English words, parted by spaces:
# "%" is "pct", "<" is "within", "/s" is "per s", and a unit at the end is left out.
#
# role   is a key of --map, or "unused"
# kind   is the kind of log that the words show
# unit   is that of plain numbers
# spare  marks a column that is read only if no other has its role

# HAProxy's exporter counts the same traffic at the front end, the back end and the
# server. Its "average" times cover the last 1,024 requests, not an interval.
- {match: '^haproxy backend http requests total$', role: offered, kind: requests}
- {match: '^haproxy backend sessions total$', role: offered, kind: requests, spare: true}
- {match: '^haproxy backend http responses total 5xx$', role: failed, kind: requests}
- {match: '^haproxy backend client aborts total$', role: abandoned, kind: requests}
- {match: '^haproxy backend current queue$', role: queued, kind: requests}
- {match: '^haproxy backend current sessions$', role: present, kind: requests}
- {match: '^haproxy server current sessions$', role: busy, kind: requests}
- {match: '^haproxy server limit sessions$', role: servers, kind: requests}
- {match: '^haproxy (frontend|backend|server|listener|process|sticktable|resolver) ', role: unused}

# Locust's history.
- {match: '^total request count$', role: offered, kind: requests}
- {match: '^total failure count$', role: failed, kind: requests}
- {match: '^total average response time$', role: running_response, kind: requests, unit: ms}
- {match: '^total (median|min|max) response time$', role: unused}
- {match: '^(user count|users|vus|virtual users|(active )?clients)$', role: clients, kind: requests}
- {match: '^\d+( \d+)? pct$', role: response_quantile, kind: requests, unit: ms}

# Figures that are not what happened, or not the queue's work.
- {match: '\b(max|maximum|longest|min|minimum|shortest|peak|std|stddev|variance)\b.*\b(wait|time|delay|latency|duration|response|speed|queue|calls|staff|agents)', role: unused}
- {match: '\b(wait|time|delay|latency|duration|speed)\b.*\b(max|maximum|minimum|peak)\b', role: unused}
- {match: '\b(forecast\w*|planned|required|scheduled?|expected|goal|cost|bytes?|size|outbound|outgoing|extn|transfer\w*|occupancy|utili[sz]ation|adherence|idle|aux|cpu|memory|created|callbacks?)\b', role: unused}
- {match: '\b(service level|svc lvl|sla?|answer) (threshold|target)|^threshold', role: threshold, kind: calls}

# Shares and counts within a time.
- {match: '\b(aband?\w*|lost|dropped)\b.*\b(within|in|under)\b.*(\d|\bsl\b|service level)|short aband?|aband?\w* short', role: abandoned_within, kind: calls}
- {match: '\bpct\b.*\b(within|in|under) (\d|sl\b|serv)|\b(within|in|under) (\d|sl\b|serv).*\bpct\b', role: service_level, kind: calls}
- {match: '\b(answer\w*|ans|handled|calls)\b.*\b(within|in|under) (\d|sl\b|serv|threshold)|^acceptable$|^met sla$', role: answered_within, kind: calls}
- {match: '\b(answer\w*|ans) \d+ (to )?\d+\b', role: answered_between, kind: calls}
- {match: 'service ?level|\b(svc|serv) (level|lvl)|^(sl|sla|gos|tsf)\b|grade of service', role: service_level, kind: calls}

# Durations of calls.
- {match: '\b(aband?\w*) (time|wait|delay)|\b(time|wait|delay) (to|before) aband?', role: time_to_abandon, kind: calls}
- {match: '\basa\b|speed (of )?ans|\bans(wer)? (time|speed|delay|wait)|(time|wait|delay) to ans', role: speed_of_answer, kind: calls}
- {match: '\b(staff(ed)?|log(ged)? ?in|online) (time|hours|duration)|agent hours', role: staffed_time, kind: calls}
- {match: '\b(aht)\b|\bhandl(e|ing)\b', role: service, kind: calls}
- {match: '\b(service|processing) time|^(mean|avg|average) service$', role: service}
- {match: '\b(acw|wrap\w*|after (call|contact) work|work time)\b', role: wrap_up, kind: calls}
- {match: '\b(hold|held) (time|duration)|\b(time|duration)\b.* hold$|^(avg|average|total|mean) (hold|held)$', role: hold, kind: calls}
- {match: '\b(talk|att|acd time|interaction time|call (duration|length)|conversation)\b', role: talk, kind: calls}
- {match: '\bwait\b|\b(waiting|queue|queued|queuing|queueing) (time|duration|delay)|time in queue', role: wait}

# Response times.
- {match: '\b(latency|duration|response|elapsed)\b.* bucket\b', role: finished_within, kind: requests, unit: s}
- {match: '\b(latency|duration|response time|elapsed|response)\b( \w*seconds)? count$', role: offered, kind: requests, spare: true}
- {match: '\b(p ?\d{2,3}|\d+ ?th( percentile)?|percentile \d+|median|quantile)\b', role: response_quantile, kind: requests}
- {match: '^target response time', role: response, kind: requests, unit: s}
- {match: '\b(latency|duration|response time|elapsed)\b|^(mean|avg|average) response$', role: response, kind: requests}

# Numbers of servers and customers.
- {match: '\b(busy|active|working)\b.*\b(workers|threads|servers|processes)\b|\b(workers|threads)\b.*\bbusy\b|^(busy|in service)$', role: busy}
- {match: '\bin ?flight|in progress|concurrent|concurrency|\b(active|current) (requests|connections|sessions)|(requests|connections) active|^(present|in system)$', role: present, kind: requests}
- {match: '\bqueue (length|depth)|\b(backlog|pending)\b|\b(requests|jobs|calls) (in queue|waiting)|^(queued|waiting|in queue|queued requests|requests queued)$', role: queued}
- {match: '\b(agents?|staff(ed|ing)?|fte|heads|headcount|operators)\b', role: servers, kind: calls}
- {match: '\b(workers|servers|threads|slots|tellers|counters|lanes)\b', role: servers}

# Counts, and their shares of those offered.
- {match: '\b(aband?\w*|dropped|lost)\b.*\b(pct|rate|percent\w*|ratio)\b|\b(pct|percent\w*|taux|tasa|taxa)\b.*\b(aband?\w*|dropped|lost)\b', role: abandoned_share, kind: calls}
- {match: '\b(errors?|fail\w*|5xx)\b.*\b(pct|percent\w*|ratio)\b|\bpct\b.*\b(errors?|fail\w*)\b', role: failed_share, kind: requests}
- {match: '\b(pct|percent\w*|ratio)\b|\banswer rate|\b4xx\b', role: unused}
- {match: '\b(aban|aband\w*|abn|dropped|lost|missed|unanswered)\b', role: abandoned, kind: calls}
- {match: '\b(blocked|rejected|refused|throttled|throttles|shed|busy calls|forced busy)\b', role: blocked}
- {match: '\b(errors?|failed|failures?|5xx)\b', role: failed, kind: requests}
- {match: '\b(answer|answered|ans|handled|served|acd calls)\b', role: answered, kind: calls}
- {match: '\b(rps|qps|rpm|tps|throughput)\b|\b(requests?|reqs?|ops|queries) (rate|per s|per sec\w*|per min\w*)|^rate$', role: rate, kind: requests, spare: true}
- {match: '\b(requests?|reqs|hits|invocations|queries)\b', role: offered, kind: requests}
- {match: '\b(offer|offered|presented|received|contacts queued)\b', role: offered, kind: calls}
- {match: '\b(calls|contacts|chats|interactions|incoming|inbound)\b', role: offered, kind: calls, spare: true}
- {match: '\b(volume|arrivals|demand|visits|customers|tickets|jobs)\b|^(count|total)$', role: offered, spare: true}
