# The formats that are detected, in the order tried. Adding one takes no code.
#
#   signature  a regular expression that the format's lines match
#   lines      patterns that cut a line into columns (see table.Layout)
#   notices    a regular expression for other lines that the same program logs
#   requires   the columns that identify a table; "a|b" is either
#   mapping    as the input settings; in columns, "a|b" is the first that the file has,
#              and columns and rules that the file cannot supply are left out
#   utc        stamps without a zone are UTC
#   sparse     JSON fields may be missing from all of the first rows
#   greedy     the column that may hold the delimiter unquoted
#   events     rows are events of calls, which the named reader joins
#   advice     a warning for the user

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
    - $_ [$date] $_ $backend/$server $TR/$Tw/$_/$_/$Ta $_ $_ $_ $_ $state $_/$_/
    - $_ [$date] $_ $backend/$server $Tw/$_/$Ta $_ $state $_/$_/
  notices: '^(<\d+>)?(\w{3} +\d+ [\d:]{8}|\d{4}-\S+) (\S+ )?\S+: +(\D|$)|^(Proxy|Server|Stopping|Pausing|Connect|Health|backend|proxy|\[[A-Z]+\]) |\] \S+/\S+: [A-Z]'
  mapping:
    columns: {arrival: date, lead: TR, wait: Tw, response: Ta, queue: backend}
    units: {lead: ms, wait: ms, response: ms}
    missing: ["-1", "+*"]
    rules:
      - {when: {server: <STATS>}, skip: statistics page}
      - {when: {state: CQ*}, outcome: abandoned}
      - {when: {state: "?Q*"}, outcome: timeout}
      - {when: {server: <NOSRV>, state: [SC*, PC*]}, outcome: blocked}
      - {when: {Tw: "-1"}, skip: never queued}
      - {when: {server: <NOSRV>, state: CC*}, outcome: abandoned}
      - {when: {server: [<NOSRV>, <CACHE>]}, skip: never queued}

- name: asterisk
  kind: calls
  events: asterisk
  signature: '^(\d{9,10}|\d{4}-\d\d-\d\d [\d:]+)(\.\d+)?(\|[^|]*){3}\|(ENTERQUEUE|CONNECT|COMPLETE|ABANDON|RING|EXIT|\w*PAUSE|\w*MEMBER|AGENT|\w*TRANSFER|QUEUESTART|CONFIGRELOAD|DID)\w*\|'
  lines: ["$time|$callid|$queuename|$agent|$event|$data"]
  mapping: &asterisk
    columns: {arrival: time|created, id: callid, queue: queuename|queue|qname, server: agent}
    names: {queue: {NONE: ""}, server: {NONE: ""}}
- name: asterisk
  kind: calls
  events: asterisk
  requires: [time|created, callid, queuename|queue|qname, agent, event, data|data1]
  mapping: *asterisk

- name: 3cx
  kind: calls
  events: 3cx
  requires: [Call Time, Call ID, From, To, Direction, Status, Talking]
  mapping:
    columns: {arrival: Call Time, id: Call ID, service: Talking, queue: To, server: To, customer: From}

- name: amazon-connect
  kind: calls
  utc: true
  sparse: true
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
    rules:
      - {when: {InitiationMethod: ["*OUTBOUND", MONITOR]}, skip: outbound}
      - {when: {Queue.EnqueueTimestamp: ""}, skip: never queued}
      - {when: {Agent.ConnectedToAgentTimestamp: "?*"}, outcome: served}
      - {when: {NextContactId: "?*"}, outcome: timeout}
      - {when: {DisconnectReason: [CONTACT_FLOW_DISCONNECT, EXPIRED]}, outcome: timeout}

- name: slurm
  kind: jobs
  requires: [JobID|JobIDRaw, Submit|Eligible, Start, End|Elapsed|ElapsedRaw]
  greedy: JobName
  mapping:
    columns: {arrival: Eligible|Submit, start: Start, end: End, service: ElapsedRaw|Elapsed, queue: Partition, customer: User}
    rules:
      - {when: {JobID|JobIDRaw: "*.*"}, skip: job step}
      - {when: {Eligible: [Unknown, None]}, skip: never eligible}
      - {when: {State: [PENDING, RUNNING, SUSPENDED]}, outcome: open}
      - {when: {State: DEADLINE, Start: [None, Unknown]}, outcome: timeout}
      - {when: {State: CANCELLED*, NodeList: None assigned}, outcome: abandoned}

- name: jmeter
  kind: requests
  requires: [timeStamp, elapsed, responseCode|threadName|allThreads|IdleTime]
  mapping:
    columns: {arrival: timeStamp, response: elapsed, customer: threadName}
    units: {response: ms}
    rules:
      - {when: {responseMessage: Number of samples in transaction*}, skip: transaction total}
      - {when: {responseCode: ["429", "503"]}, outcome: blocked}
      - {when: {responseCode: "*SocketTimeoutException"}, outcome: abandoned}
      - {when: {responseCode: "*ConnectException"}, outcome: blocked}

- name: envoy
  kind: requests
  signature: '^\[\d{4}-\S+\] "[^"]*" \d+ \S+ \d+ \d+ \d+ '
  lines: ['[$start_time] "$_" $response_code $response_flags $_ $_ $duration ']
  notices: &envoy-notices '^\[[^]]*\]\[|^\d{4}-\S+\s+(info|warn|error|debug)'
  mapping: &envoy
    columns: {arrival: start_time, response: duration}
    units: {response: ms}
    rules:
      - {when: {response_flags: ["*UO*", "*UH*", "*RL*"]}, outcome: blocked}
      - {when: {response_code: "0", response_flags: "*DC*"}, outcome: abandoned}
- name: envoy # as Istio sets it up
  kind: requests
  signature: '^\[\d{4}-\S+\] "[^"]*" \d+ \S+ \S+ \S+ "[^"]*" \d+ \d+ \d+ '
  lines: ['[$start_time] "$_" $response_code $response_flags $_ $_ "$_" $_ $_ $duration $_ "']
  notices: *envoy-notices
  mapping: *envoy
- name: envoy
  kind: requests
  requires: [start_time, duration, response_flags|upstream_host|upstream_cluster]
  mapping: *envoy

- name: alb
  kind: requests
  signature: '^(https?|h2|grpcs|wss?) \d{4}-\S+Z \S+ \S+ \S+ [-\d.]+ [-\d.]+ [-\d.]+ '
  lines:
    - $_ $time $_ $_ $_ $_ $_ $_ $elb_status_code $_ $_ $_ "$_" "$_" $_ $_ arn:$_/$target_group/$_ "$_" "$_" "$_" $_ $request_creation_time "
    - $_ $time $_ $_ $_ $_ $_ $_ $elb_status_code $_ $_ $_ "$_" "$_" $_ $_ $target_group "$_" "$_" "$_" $_ $request_creation_time "
  mapping:
    columns: {arrival: request_creation_time, end: time, queue: target_group}
    rules:
      - {when: {target_group: "-"}, skip: answered by the load balancer}
      - {when: {elb_status_code: "460"}, outcome: abandoned}
      - {when: {elb_status_code: ["429", "503"]}, outcome: blocked}

- name: iis
  kind: requests
  utc: true
  requires: [date, time, cs-uri-stem|cs-method|sc-status|c-ip|s-ip]
  mapping:
    columns: {date: date, end: time, response: time-taken}
    units: {response: ms}
    rules:
      - {when: {sc-status: ["429", "503"]}, outcome: blocked}

- name: nginx # combined, then rt= or request_time=
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} .* (rt|request_time)="?\d+\.\d{3}'
  lines:
    - $_ [$time_local] "$_" $status $_ rt="$request_time"
    - $_ [$time_local] "$_" $status $_ rt=$request_time
    - $_ [$time_local] "$_" $status $_ request_time="$request_time"
    - $_ [$time_local] "$_" $status $_ request_time=$request_time
  mapping: &nginx
    columns:
      end: msec|time_iso8601|time_local|time|timestamp
      response: request_time|reqtime|upstream_response_time
      wait: upstream_queue_time
      queue: proxy_upstream_name
    rules:
      - {when: {status: "499"}, outcome: abandoned}
      - {when: {status: ["429", "503"]}, outcome: blocked}
- name: nginx # the Kubernetes ingress controller
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} \S+ ".*" ".*" \d+ \d+\.\d{3} \['
  lines: ['$_ [$time_local] "$_" $status $_ "$_" "$_" $_ $request_time [$proxy_upstream_name]']
  mapping: *nginx
- name: nginx # combined, or that and the forwarded-for header, then the request time
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} \S+ ".*" "[^"]*" \d+\.\d{3}( |$)'
  lines:
    - $_ [$time_local] "$_" $status $_ "$_" "$_" "$_" $request_time
    - $_ [$time_local] "$_" $status $_ "$_" "$_" $request_time
  mapping: *nginx
- name: nginx # as JSON or a table
  kind: requests
  requires: [msec|time_iso8601|time_local|time|timestamp, request_time|reqtime|upstream_response_time]
  mapping: *nginx

- name: apache # common or combined, then %D
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} \S+ (".*" ".*" )?\d+$'
  lines:
    - $_ [$time] "$_" $status $_ "$_" "$_" $duration_us
    - $_ [$time] "$_" $status $_ $duration_us
  advice: the last number of each line was taken as Apache's %D, in microseconds; if it is not, give --log-format
  mapping: &apache
    columns:
      arrival: begin_usec|begin_msec|begin_sec|time
      end: end_usec|end_msec|end_sec|end_time
      response: duration_us|duration_ms|duration_s
    rules:
      - {when: {connection_status: X}, outcome: abandoned}
      - {when: {status: ["429", "503"]}, outcome: blocked}

- name: nginx # combined, with no duration
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} \S+ ".*" ".*"'
  lines: ['$_ [$time_local] "$_" $status $_ "$_" "$_"']
  advice: &no-duration no duration was found, so only arrivals can be studied; log $request_time (nginx) or %D (Apache), or if it is there, give --log-format
  mapping: *nginx
- name: apache # common, with no duration
  kind: requests
  signature: '\[\d\d/\w{3}/\d{4}:\S+ \S+\] ".*" \d{3} \S+'
  lines: ['$_ [$time] "$_" $status $_']
  advice: *no-duration
  mapping: *apache
