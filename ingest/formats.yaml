# The formats that are detected, in the order tried. A format that needs code as well has
# a file of its own, which codeOf in native.go names.
#
#   signature  a regular expression that the format's lines match
#   lines      patterns that cut a line into columns (see table.Layout)
#   header     the columns of a table that has no header; its signature is then matched
#              with the first row, joined by tabs
#   notices    a regular expression for other lines that the same program logs
#   requires   the columns that identify a table; "a|b" is either
#   mapping    as the input settings; in columns, "a|b" is the first that the file has,
#              and columns and rules that the file cannot supply are left out
#   status     the column of HTTP status codes, whose rules follow the mapping's own
#   only       rows are skipped unless a column holds one of some values; with if_seen,
#              only in a file whose first rows have such a value
#   utc        stamps without a zone are UTC
#   whole      durations are whole numbers
#   sparse     JSON fields may be missing from all of the first rows
#   greedy     the column that may hold the delimiter unquoted
#   events     rows are events of calls, which the named reader joins
#   advice     a warning for the user
#   warnings   a warning for each reason under which rows were skipped
#   refusal    why such a file cannot be used

- name: bank
  kind: calls
  requires: [vru_entry, vru_exit, q_time, outcome, ser_time, date]
  mapping:
    columns: {date: date, begin: vru_entry, arrival: vru_exit, wait: q_time, service: ser_time,
      outcome: outcome, queue: type, server: server, customer: customer_id, class: priority}
    outcomes: {AGENT: served, HANG: abandoned}
    rules:
      - {when: {outcome: PHANTOM}, skip: phantom}
      - {when: {outcome: HANG, q_time: ["0", "0.0"]}, skip: never queued}
    names:
      queue: {IN: IN, "*": main}
      class: {"2": priority, "2.0": priority, "*": regular}
      server: {NO_SERVER: ""}
      customer: {"0": "", "0.0": "", "*E+*": ""}

- name: haproxy
  kind: requests
  signature: '\S \[\d\d/\w{3}/\d{4}:[\d:.]+\] \S+ \S+/\S+ [-+\d]+(/[-+\d]+){2,4} '
  lines:
    - $_ [$date] $_ $backend/$server $TR/$Tw/$Tc/$_/$Ta $status $_ $_ $_ $state $_/$_/$_ "$request"
    - $_ [$date] $_ $backend/$server $TR/$Tw/$Tc/$_/$Ta $status $_ $_ $_ $state $_/$_/
    - $_ [$date] $_ $backend/$server $Tw/$Tc/$Ta $_ $state $_/$_/
  notices: '^(<\d+>)?(\w{3} +\d+ [\d:]{8}|\d{4}-\S+) (\S+ )?\S+: +(\D|$)|^<\d+>1 (\S+ ){5}(-|\[.*?\]) [A-Za-z]|^(Proxy|Server|Stopping|Pausing|Connect|Health|backend|proxy|\[[A-Z]+\]) |\] \S+/\S+: [A-Z]'
  status: status
  mapping:
    columns: {arrival: date, lead: TR, wait: Tw, response: Ta, queue: backend, endpoint: request}
    units: {lead: ms, wait: ms, response: ms}
    missing: ["-1", "+*"]
    rules:
      - {when: {server: <STATS>}, skip: statistics page}
      - {when: {state: CQ*}, outcome: abandoned}
      - {when: {state: "?Q*"}, outcome: timeout}
      - {when: {server: <NOSRV>, state: [SC*, PC*]}, outcome: blocked}
      - {when: {server: <NOSRV>, state: [PR*, PT*], status: ["429", "503"]}, outcome: blocked}
      - {when: {Tw: "-1"}, skip: never queued}
      - {when: {state: CC*}, outcome: abandoned}
      - {when: {server: <NOSRV>}, skip: never queued}
      - {when: {server: "<*>"}, skip: answered by HAProxy}
      - {when: {Tc: "-1"}, outcome: blocked}
      - {when: {state: ["SH??", "SD??", "PH??"]}, outcome: failed}

- name: asterisk
  kind: calls
  events: asterisk
  signature: '^(\d{9,10}|\d{4}-\d\d-\d\d [\d:]+)(\.\d+)?(\|[^|]*){3}\|(ENTERQUEUE|CONNECT|COMPLETE|ABANDON|RING|EXIT|\w*PAUSE|\w*MEMBER|AGENT|\w*TRANSFER|QUEUESTART|CONFIGRELOAD|DID)\w*\|'
  lines: ["$time|$callid|$queuename|$agent|$event|$data"]
  mapping: &asterisk
    columns: {arrival: time|created|datetime|time_id|timestamp, id: callid|uniqueid, queue: queuename|queue|qname,
      server: agent|agent_name|member|type}
    names: {queue: {NONE: ""}, server: {NONE: ""}}
- name: asterisk
  kind: calls
  events: asterisk
  requires: [time|created|datetime|time_id|timestamp, callid|uniqueid, queuename|queue|qname, agent|agent_name|member|type,
    event|verb, data|data1|arg1|info1|param1]
  mapping: *asterisk

- name: asterisk-cdr
  kind: calls
  events: asterisk-cdr
  whole: true
  requires: [start|calldate, dstchannel, lastapp, duration, billsec, disposition]
  advice: &cdr-advice call records hide the wait in the talk time if the dial plan answers before it queues; queue_log has the true waits
  only: &cdr-only
    - {column: lastapp, values: [Queue, Dial], skip: call that rang no phone}
    - {column: lastapp, values: Queue, skip: never queued, if_seen: true}
  mapping: &cdr
    columns: {arrival: start|calldate, response: duration, service: billsec, id: uniqueid|channel, queue: lastdata,
      server: dstchannel, customer: src}
- name: asterisk-cdr # Master.csv
  kind: calls
  events: asterisk-cdr
  header: [accountcode, src, dst, dcontext, clid, channel, dstchannel, lastapp, lastdata, start, answer, end, duration,
    billsec, disposition, amaflags]
  signature: '^([^\t]*\t){12}\d+\t\d+\t(ANSWERED|NO ANSWER|BUSY|FAILED|CONGESTION)\t'
  advice: *cdr-advice
  only: *cdr-only
  mapping: *cdr

- name: 3cx
  kind: calls
  events: 3cx
  requires: [Call Time, Call ID, From, To, Direction, Status, Talking]
  mapping:
    columns: {arrival: Call Time, id: Call ID, service: Talking, ring: Ringing, queue: To, server: To, customer: From}
- name: 3cx # the report of inbound calls, which has no call id
  kind: calls
  events: 3cx
  requires: [Call Time, Caller ID, Destination, Status, Talking, Call Type]
  advice: this report does not say why a caller left a queue, so time-outs count as hang-ups; the call log tells them apart
  mapping:
    columns: {arrival: Call Time, id: Caller ID, service: Talking, ring: Ringing, queue: Destination, server: Destination,
      customer: Caller ID}
- name: 3cx
  requires: [Call Time, Polling Attempts, Agent State|Waiting Time]
  refusal: it is 3CX's report of abandoned calls, which has a row for each agent polled and no answered call; export the call log instead

- name: amazon-connect
  kind: calls
  utc: true
  sparse: true
  whole: true
  requires: [ContactId, InitiationTimestamp|Queue.EnqueueTimestamp]
  mapping:
    columns:
      id: ContactId
      updated: LastUpdateTimestamp
      arrival: Queue.EnqueueTimestamp
      start: Agent.ConnectedToAgentTimestamp
      end: DisconnectTimestamp
      wait: Queue.Duration|queue_duration_ms
      service:
        - Agent.AgentInteractionDuration|agent_interaction_duration_ms
        - Agent.CustomerHoldDuration|agent_customer_hold_duration_ms
        - Agent.AfterContactWorkDuration|agent_after_contact_work_duration_ms
      queue: Queue.Name
      server: Agent.Username
      customer: CustomerEndpoint.Address
      channel: Channel
    names:
      channel: {VOICE: voice, CHAT: chat, TASK: task, EMAIL: email}
    rules:
      - {when: {InitiationMethod: ["*OUTBOUND", MONITOR, AGENT_REPLY]}, skip: outbound}
      - {when: {Queue.EnqueueTimestamp: ""}, skip: never queued}
      - {when: {Agent.ConnectedToAgentTimestamp: "?*"}, outcome: served}
      - {when: {NextContactId: "?*"}, outcome: timeout}
      - {when: {InitiationMethod: CALLBACK}, outcome: timeout} # nobody was on the line to hang up
      - {when: {DisconnectReason: [CONTACT_FLOW_DISCONNECT, EXPIRED]}, outcome: timeout}

- name: slurm
  kind: jobs
  requires: [JobID|JobIDRaw, Submit|Eligible, Start, End|Elapsed|ElapsedRaw]
  greedy: JobName
  warnings:
    group of array tasks: some rows stand for many array tasks that never ran, and were left out; export with sacct --array to count each
  mapping:
    columns: {arrival: Eligible|Submit, start: Start, end: End, service: ElapsedRaw|Elapsed, queue: Partition, customer: User,
      width: NCPUS|AllocCPUS|ReqCPUS}
    rules:
      - {when: {JobID: ["*_[*-*", "*_[*,*"]}, skip: group of array tasks}
      - {when: {JobID|JobIDRaw: "*.*"}, skip: job step}
      - {when: {Eligible: [Unknown, None]}, skip: never eligible}
      - {when: {State: [PENDING, RUNNING, SUSPENDED]}, outcome: open}
      - {when: {State: DEADLINE, Start: [None, Unknown]}, outcome: timeout}
      - {when: {State: CANCELLED*, NodeList: None assigned}, outcome: abandoned}

- name: swf
  kind: jobs
  signature: '^\s*\d+(\s+-?\d+(\.\d+)?){17}\s*$'
  notices: '^\s*;'
  mapping:
    columns: {arrival: submit, wait: wait, service: run, width: processors, queue: partition, class: queue, customer: user}
    time_layout: seconds
    rules:
      - {when: {comment: "?*"}, skip: comment}
      - {when: {status: ["2", "3", "4"]}, skip: part of a job that ran in several}
      - {when: {status: "5", run: ["", "0", "0.0", "0.00"]}, outcome: abandoned}

- name: spans
  kind: requests
  requires: [span_service, span_kind, span_start, span_end]
  advice: traces are often sampled; if these were, the true load is higher than they show and the queue cannot be modelled from them
  only: [{column: span_kind, values: server, skip: span that is not a server's}]
  mapping:
    columns: {arrival: span_start, end: span_end, id: span_id, queue: span_service, endpoint: span_name}
    rules:
      - {when: {http_status: "101"}, skip: upgraded connection}
      - {when: {http_status: "499"}, outcome: abandoned}
      - {when: {http_status: ["429", "503"]}, outcome: blocked}
      - {when: {http_status: "5??"}, outcome: failed}
      - {when: {http_status: "4??"}, outcome: served} # which older libraries mark as errors
      - {when: {grpc_status: "1"}, outcome: abandoned} # CANCELLED
      - {when: {grpc_status: ["8", "14"]}, outcome: blocked} # RESOURCE_EXHAUSTED, UNAVAILABLE
      - {when: {span_error: "true"}, outcome: failed}

- name: k6
  kind: requests
  events: k6
  requires: [metric_name, timestamp, metric_value, error_code|expected_response|scenario|extra_tags]
  status: status
  only: &k6-only
    - {column: type, values: Point, skip: other metric}
    - {column: metric_name|metric, values: [http_req_duration, vus], skip: other metric}
  mapping:
    columns: {end: timestamp, response: metric_value, endpoint: [method, name|url]}
    units: {response: ms}
    rules:
      - {when: {error_code: ["11??", "121?"]}, outcome: blocked} # DNS; dialling
      - {when: {error_code: "1050"}, outcome: abandoned} # the request's time-out
      - {when: {status: "0"}, outcome: failed}
- name: k6
  kind: requests
  events: k6
  sparse: true
  requires: [metric, type, data.time, data.value]
  status: data.tags.status
  only: *k6-only
  mapping:
    columns: {end: data.time, response: data.value, endpoint: [data.tags.method, data.tags.name|data.tags.url]}
    units: {response: ms}
    rules:
      - {when: {data.tags.error_code: ["11??", "121?"]}, outcome: blocked}
      - {when: {data.tags.error_code: "1050"}, outcome: abandoned}
      - {when: {data.tags.status: "0"}, outcome: failed}

- name: gatling
  kind: requests
  events: gatling
  signature: '^(REQUEST\t.*\t\d{13}\t\d{13}\t(OK|KO)|USER\t.*\t(START|END)\t\d{13})'
  notices: '^(RUN|GROUP|ERROR|ASSERTION)\t'
  mapping:
    columns: {arrival: start, end: end, endpoint: name}
    rules:
      - {when: {status: OK}, outcome: served}
      - when: {message: ["status*found 429*", "status*found 503*", "*ConnectException*", "*ConnectTimeoutException*",
          "*UnknownHostException*", "*NoRouteToHostException*", "*Connection refused*"]}
        outcome: blocked
      - {when: {message: ["*Request timeout*", "*RequestTimeoutException*"]}, outcome: abandoned}
      - {when: {message: ["status*found 2??", "status*found 3??", "status*found 4??"]}, outcome: served}
      - {when: {status: KO}, outcome: failed}

- name: vegeta
  kind: requests
  requires: [timestamp, latency, code, bytes_in, bytes_out]
  status: code
  mapping: &vegeta
    columns: {arrival: timestamp, response: latency, endpoint: [method, url]}
    units: {response: ns}
    rules:
      - {when: {code: "0", error: "*dial *"}, outcome: blocked}
      - {when: {code: "0", error: ["*Client.Timeout*", "*deadline exceeded*"]}, outcome: abandoned}
      - {when: {code: "0"}, outcome: failed}
      - {when: {code: "2??", error: "?*"}, outcome: failed} # cut off within the body
- name: vegeta # as CSV
  kind: requests
  header: [timestamp, code, latency, bytes_out, bytes_in, error, body, attack, seq, method, url, headers]
  signature: '^\d{19}\t\d{1,3}\t\d+\t\d+\t\d+\t'
  status: code
  mapping: *vegeta

- name: hey
  kind: requests
  requires: [response-time, DNS+dialup, offset]
  advice: hey leaves out the requests that got no answer, so resets, refused connections and time-outs are not counted
  status: status-code
  mapping:
    columns: {arrival: offset, response: response-time}
    time_layout: seconds

- name: jmeter
  kind: requests
  whole: true
  requires: [timeStamp, elapsed, responseCode|threadName|allThreads|IdleTime]
  mapping: &jmeter
    columns: {arrival: timeStamp, response: elapsed, customer: threadName, clients: allThreads|grpThreads, endpoint: label}
    units: {response: ms}
    rules:
      - {when: {responseMessage: Number of samples in transaction*}, skip: transaction total}
      - {when: {responseCode: "101"}, skip: upgraded connection}
      - when: {responseCode: ["429", "503", "*ConnectException", "*ConnectTimeoutException", "*UnknownHostException",
          "*NoRouteToHostException", "*BindException", "*ConnectionPoolTimeoutException"]}
        outcome: blocked
      - {when: {responseCode: "*SocketTimeoutException", responseMessage: "*connect timed out*"}, outcome: blocked}
      - {when: {responseCode: ["*SocketTimeoutException", "499"]}, outcome: abandoned}
      - {when: {responseCode: ["5??", "Non HTTP*"]}, outcome: failed}
      - {when: {responseCode: ["2??", "3??", "4??"]}, outcome: served} # whatever an assertion made of the answer
      - {when: {success: "false"}, outcome: failed}
- name: jmeter # saved without field names
  kind: requests
  header: [timeStamp, elapsed, label, responseCode, responseMessage, threadName, dataType, success]
  signature: '^\d{13}\t\d+(\t[^\t]*){4}\t(text|bin|)\t(?i:true|false)(\t|$)'
  mapping: *jmeter

- name: caddy
  kind: requests
  utc: true
  requires: [ts, logger, request.uri|request.method, duration, status]
  status: status
  only: [{column: logger, values: http.log.access*, skip: message that is not a request}]
  mapping: &caddy
    columns: {end: ts, response: duration, endpoint: [request.method, request.uri]}
    rules:
      - {when: {msg: NOP}, skip: answered by the proxy}
      - {when: {status: "0"}, outcome: abandoned} # nothing was sent; 499 in later versions
- name: caddy # the console encoder
  kind: requests
  utc: true
  signature: '^[\d/]+ [\d:.]+\t\S+\thttp\.log\.access\S*\t[^\t]*\t\{"request"'
  lines: ["$ts\t$_\thttp.log.access$_\"method\": \"$request_method\"$_\"uri\": \"$request_uri\"$_\"duration\": $duration,$_\"status\": $status,"]
  notices: '^[\d/]+ [\d:.]+\t'
  status: status
  mapping: *caddy

- name: traefik
  kind: requests
  requires: [StartUTC|StartLocal, Duration, DownstreamStatus|OriginStatus|RouterName|ServiceName]
  status: DownstreamStatus|OriginStatus
  only: [{column: StartUTC|StartLocal, values: "?*", skip: message that is not a request}]
  mapping: &traefik
    columns: {arrival: StartLocal|StartUTC, response: Duration, queue: ServiceName|BackendName|RouterName,
      endpoint: [RequestMethod, RequestPath|request]}
    units: {response: ns}
    rules:
      - {when: {ServiceName|RouterName: "*@internal"}, skip: answered by the proxy}
      - {when: {ServiceName|RouterName: ["", "-"], DownstreamStatus: ["3??", "401", "403", "404"]}, skip: answered by the proxy}
- name: traefik # its common log format
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \S+ \S+ ".*" ".*" \d+ \S+ \S+ \d+ms$'
  lines:
    - $_ [$StartUTC] "$request" $DownstreamStatus $_ "$_" "$_" $_ "$RouterName" $_ $Duration
    - $_ [$StartUTC] "$request" $DownstreamStatus $_ "$_" "$_" $_ $RouterName $_ $Duration
  notices: '^time="|^(\x1b\[\d+m)?\d{4}-\d\d-\d\dT\S+ (\x1b\[\d+m)*(TRC|DBG|INF|WRN|ERR)'
  status: DownstreamStatus
  mapping: *traefik

- name: heroku
  kind: requests
  signature: '\d{4}-\d\d-\d\dT.*heroku.router\b.* at=\w+ .*\bstatus='
  notices: '^\S+ [\w-]+\[[^]]*\]:|^(\d+ )?<\d+>1 '
  status: status
  mapping:
    columns: {end: time, response: [connect, service], endpoint: [method, path]}
    rules: # the router gives status 503 to its errors, whether or not a dyno had the request
      - {when: {code: [H27, H28]}, outcome: abandoned}
      - {when: {code: [H12, H13, H15, H17, H18, H24, H25]}, outcome: failed}

- name: envoy
  kind: requests
  signature: '^\[\d{4}-\S+\] "[^"]*" \d+ \S+ \d+ \d+ \d+ '
  lines: ['[$start_time] "$request" $response_code $response_flags $_ $_ $duration ']
  notices: &envoy-notices '^\[[^]]*\]\[|^\d{4}-\S+\s+(info|warn|error|debug)'
  status: response_code
  only: &envoy-only
    - {column: upstream_cluster, values: inbound*, skip: outbound, if_seen: true}
    - {column: request|protocol, values: "*HTTP/*", skip: TCP connection, if_seen: true}
  mapping: &envoy
    columns: {arrival: start_time, response: duration, endpoint: [method, request|path]}
    units: {response: ms}
    rules:
      - {when: {response_flags: ["*UO*", "*UH*", "*UF*", RL, "RL,*", "*,RL", "*OM*", "*DO*", "*DF*"]}, outcome: blocked}
      - {when: {response_code: "0", response_flags: ["*DC*", "*DR*"]}, outcome: abandoned}
      - {when: {response_flags: ["*UC*", "*UR*", "*LR*", "*UT*", "*UPE*"]}, outcome: failed}
      - {when: {response_flags: "*NR*"}, skip: answered by the proxy}
- name: envoy # as Istio sets it up
  kind: requests
  signature: '^\[\d{4}-\S+\] "[^"]*" \d+ \S+ (\S+ \S+|"[^"]*") "[^"]*" \d+ \d+ \d+ '
  lines:
    - '[$start_time] "$request" $response_code $response_flags $_ $_ "$_" $_ $_ $duration $_ "$_" "$_" "$_" "$_" "$_" $upstream_cluster '
    - '[$start_time] "$request" $response_code $response_flags "$_" "$_" $_ $_ $duration $_ "$_" "$_" "$_" "$_" "$_" $upstream_cluster '
    - '[$start_time] "$request" $response_code $response_flags $_ $_ "$_" $_ $_ $duration $_ "'
  notices: *envoy-notices
  status: response_code
  only: *envoy-only
  mapping: *envoy
- name: envoy
  kind: requests
  whole: true
  requires: [start_time, duration, response_flags|upstream_host|upstream_cluster]
  status: response_code
  only: *envoy-only
  mapping: *envoy

- name: alb
  kind: requests
  signature: '^(https?|h2|grpcs|wss?) \d{4}-\S+Z \S+ \S+ \S+ [-\d.]+ [-\d.]+ [-\d.]+ '
  lines:
    - $type $time $_ $_ $_ $_ $_ $_ $elb_status_code $_ $_ $_ "$request" "$_" $_ $_ arn:$_/$target_group/$_ "$_" "$_" "$_" $_ $request_creation_time "
    - $type $time $_ $_ $_ $_ $_ $_ $elb_status_code $_ $_ $_ "$request" "$_" $_ $_ $target_group "$_" "$_" "$_" $_ $request_creation_time "
  status: elb_status_code
  mapping:
    columns: {arrival: request_creation_time, end: time, queue: target_group, endpoint: request}
    rules:
      - {when: {type: [ws, wss]}, skip: upgraded connection}
      - {when: {target_group: "-"}, skip: answered by the load balancer}
      - {when: {elb_status_code: ["460", "-"]}, outcome: abandoned}

- name: cloudfront
  kind: requests
  utc: true
  requires: [date, time, time-taken, x-edge-location|x-edge-result-type|x-edge-request-id|x-edge-response-result-type]
  status: sc-status
  mapping:
    columns: {date: date, end: time, response: time-taken, endpoint: [cs-method, cs-uri-stem]}
    rules:
      - {when: {sc-status: ["000", "0"]}, outcome: abandoned}
      - {when: {x-edge-detailed-result-type: [OriginConnectError, OriginDnsError]}, outcome: blocked}
      - {when: {x-edge-detailed-result-type: [ClientCommError, ClientHungUpRequest]}, outcome: abandoned}

- name: iis
  kind: requests
  utc: true
  requires: [date, time, cs-uri-stem|cs-method|sc-status|c-ip|s-ip]
  status: sc-status
  mapping:
    columns: {date: date, end: time, response: time-taken, endpoint: [cs-method, cs-uri-stem|cs-uri]}
    units: {response: ms}

- name: nginx # combined, then rt= or request_time=
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} .* (rt|request_time)="?\d+\.\d{3}'
  lines:
    - $_ [$time_local] "$request" $status $_ rt="$request_time"
    - $_ [$time_local] "$request" $status $_ rt=$request_time
    - $_ [$time_local] "$request" $status $_ request_time="$request_time"
    - $_ [$time_local] "$request" $status $_ request_time=$request_time
  status: status
  mapping: &nginx
    columns:
      end: msec|time_iso8601|time_local|time|timestamp
      response: request_time|reqtime|upstream_response_time
      wait: upstream_queue_time
      queue: proxy_upstream_name
      endpoint: [request_method|method, request|request_uri|uri|path|url]
    rules:
      - {when: {status: "502", upstream_connect_time: "-"}, outcome: blocked}
- name: nginx # the Kubernetes ingress controller
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} \S+ ".*" ".*" \d+ \d+\.\d{3} \['
  lines: ['$_ [$time_local] "$request" $status $_ "$_" "$_" $_ $request_time [$proxy_upstream_name]']
  status: status
  mapping: *nginx
- name: nginx # combined, or that and the forwarded-for header, then the request time
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} \S+ ".*" "[^"]*" \d+\.\d{3}( |$)'
  lines:
    - $_ [$time_local] "$request" $status $_ "$_" "$_" "$_" $request_time
    - $_ [$time_local] "$request" $status $_ "$_" "$_" $request_time
  status: status
  mapping: *nginx
- name: nginx # as JSON or a table
  kind: requests
  requires: [msec|time_iso8601|time_local|time|timestamp, request_time|reqtime|upstream_response_time]
  status: status|status_code|response_status|http_status
  mapping: *nginx

- name: apache # common or combined, then %D
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} \S+ (".*" ".*" )?\d+$'
  lines:
    - $_ [$time] "$request" $status $_ "$_" "$_" $duration_us
    - $_ [$time] "$request" $status $_ $duration_us
  advice: the last number of each line was taken as %D, the time to serve the request; if it is not, give --log-format
  status: status
  mapping: &apache
    columns:
      arrival: begin_usec|begin_msec|begin_sec|time
      end: end_usec|end_msec|end_sec|end_time
      response: duration_us|duration_ms|duration_s
      endpoint: [method, request|uri]
    rules:
      - {when: {connection_status: X}, outcome: abandoned}

- name: nginx # combined, with no duration
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} \S+ ".*" ".*"'
  lines: ['$_ [$time_local] "$request" $status $_ "$_" "$_"']
  advice: &no-duration no duration was found, so only arrivals can be studied; log $request_time (nginx) or %D (Apache), or if it is there, give --log-format
  status: status
  mapping: *nginx
- name: apache # common, with no duration
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} \S+'
  lines: ['$_ [$time] "$request" $status $_']
  advice: *no-duration
  status: status
  mapping: *apache
