package ingest

import (
	"fmt"
	"strings"
	"testing"
)

const spanVisits = `arrival,response,outcome,queue
	2026-03-02T14:00:00.25Z,0.095,served,shop
	2026-03-02T14:00:00.265Z,0.03,failed,stock
	2026-03-02T14:00:00.5Z,0.001,blocked,shop`

var furtherCases = []formatCase{
	{"caddy.jsonl", "caddy", map[string]int{"message that is not a request": 2}, `arrival,response,outcome
		2026-03-02T14:00:00.25Z,0.25,served
		2026-03-02T14:00:01.498Z,0.002,failed
		2026-03-02T14:00:01.999Z,0.001,blocked`},
	{"traefik.jsonl", "traefik", map[string]int{"message that is not a request": 1, "answered by the proxy": 2},
		`arrival,response,outcome,queue
		2026-03-02T15:00:00.25+01:00,0.095,served,shop@file
		2026-03-02T15:00:01.5+01:00,2,abandoned,shop@file
		2026-03-02T15:00:03.5+01:00,0.001,failed,shop@file`},
	{"traefik.log", "traefik", map[string]int{"answered by the proxy": 1}, `arrival,response,outcome,queue
		2026-03-02T14:00:01Z,0.095,served,shop@file
		2026-03-02T14:00:03Z,30,failed,shop@file`},
	{"heroku.log", "heroku", map[string]int{"message that is not a request": 1}, `arrival,response,outcome
		2026-03-02T14:00:00.25Z,0.1,served
		2026-03-02T14:00:02Z,,blocked
		2026-03-02T14:00:03.5Z,0.5,abandoned
		2026-03-02T14:00:05Z,30,failed`},
	{"cloudfront.log", "cloudfront", nil, `arrival,response,outcome
		2026-03-02T14:00:02.588Z,0.412,served
		2026-03-02T14:00:03.75Z,1.25,abandoned
		2026-03-02T14:00:06.998Z,0.002,failed`},
	{"k6.csv", "k6", map[string]int{"other metric": 1, "number of clients": 2}, `arrival,response,clients,outcome
		2026-03-02T14:00:00.75Z,0.25,2,served
		2026-03-02T14:00:02Z,0,3,blocked
		2026-03-02T14:00:02.5Z,0.5,3,failed`},
	{"k6.jsonl", "k6", map[string]int{"other metric": 2, "number of clients": 1}, `arrival,response,clients,outcome
		2026-03-02T14:00:01.25Z,0.25,4,served
		2026-03-02T14:00:02Z,1,4,abandoned
		2026-03-02T14:00:03.998Z,0.002,4,failed`},
	{"gatling.log", "gatling", map[string]int{"message that is not a request": 2, "number of clients": 3},
		`arrival,response,clients,outcome
		2026-03-02T14:00:00.05Z,0.2,1,served
		2026-03-02T14:00:00.4Z,0.005,2,blocked
		2026-03-02T14:00:00.6Z,0.01,1,failed`},
	{"vegeta.jsonl", "vegeta", nil, `arrival,response,outcome
		2026-03-02T14:00:00.25Z,0.095,served
		2026-03-02T14:00:01.25Z,0.0002,blocked
		2026-03-02T14:00:02.25Z,0.003,failed`},
	{"vegeta.csv", "vegeta", nil, `arrival,response,outcome
		2026-03-02T14:00:00.25Z,0.095,served
		2026-03-02T14:00:01.25Z,0.004,failed`},
	{"hey.csv", "hey", nil, `arrival,response,outcome
		0.0012,0.095,served
		0.0965,0.002,blocked`},
	{"jobs.swf", "swf", map[string]int{"comment": 4, "part of a job that ran in several": 1},
		`arrival,wait,service,width,outcome,customer
		2026-03-02T09:00:00+01:00,10,262,4,served,7
		2026-03-02T09:01:00+01:00,300,,16,abandoned,8
		2026-03-02T09:01:30+01:00,5,70,2,served,7`},
	{"otlp.jsonl", "spans", map[string]int{"span that is not a server's": 1}, spanVisits},
	{"jaeger.json", "spans", map[string]int{"span that is not a server's": 1}, spanVisits},
	{"asterisk-Master.csv", "asterisk-cdr", map[string]int{partOfVisit: 1, "never queued": 1},
		`arrival,wait,service,outcome,queue,server,customer
		2026-03-02T09:00:00,24,100,served,help,PJSIP/12,2025550142
		2026-03-02T09:05:00,40,,abandoned,help,,2025550177`},
	{"3cx-inbound.csv", "3cx", map[string]int{partOfVisit: 2}, `arrival,wait,service,ring,outcome,queue,server,customer
		2026-03-02T09:00:00,93,120,3,served,Help (700),Desk (11),
		2026-03-02T09:00:20,120,60,4,served,Help (700),Desk (12),
		2026-03-02T09:05:00,150,,,abandoned,Help (700),,2025550177`},
}

// variantCases are forms of a format that differ from its sample. Their visits leave out the arrival.
var variantCases = []struct{ name, text, visits, warning string }{
	{name: "Asterisk: the last column of a table holds the remaining values", text: `time,callid,queuename,agent,event,data1,data2,data3,data4,data5
		2026-05-04 09:00:00,1.1,q,NONE,ENTERQUEUE,,,1,,
		2026-05-04 09:00:08,1.1,q,Ann,CONNECT,8,1.2,3,,
		2026-05-04 09:02:09,1.1,q,Ann,ATTENDEDTRANSFER,LINK,Local/x;1,Local/x;2,8,120|1`,
		visits: "8,120,3,served,q,Ann"},
	{name: "Asterisk: values in a site's own columns are left to the stamps", text: `date_time,callid,queue_name,type,event,param1,param2
		1772445600,c1,q,,ENTERQUEUE,555001,
		1772445620,c1,q,SIP/12,CONNECT,,4
		1772445720,c1,q,SIP/12,COMPLETECALLER,555001,`,
		visits: "20,100,served,q,SIP/12"},
	{name: "Asterisk: a transfer changes the id while waiting, and while talking", text: `1780000000|a|q|NONE|ENTERQUEUE|||1
		1780000010|b|q|NONE|ENTERQUEUE|||2
		1780000020|c|q|NONE|ENTERQUEUE|||3
		1780000025|x|q|SIP/2|CONNECT|15|y|2
		1780000030|z|q|NONE|ABANDON|1|1|30
		1780000040|old|q|NONE|ABANDON|1|1|300
		1780000145|w|q|SIP/2|COMPLETEAGENT|15|120|1`,
		visits: "30,,,abandoned,q, 15,120,2,served,q,SIP/2 ,,,open,q,"},
	{name: "Amazon Connect: a lone record is not a wrapper round its list",
		text: `{"ContactId":"k","Channel":"CHAT","MediaStreams":[{"Type":"CHAT"},{"Type":"AUDIO"}],"InitiationMethod":"CALLBACK",` +
			`"Queue":{"Duration":20,"EnqueueTimestamp":"2026-05-04T08:40:10Z","Name":"q"}}`,
		visits: "20,timeout,q,chat", warning: "callback"},
	{name: "Amazon Connect: channels", text: `contact_id,channel,queue_enqueue_timestamp,queue_duration_ms,disconnect_timestamp,agent_connected_to_agent_timestamp
		a,VOICE,2026-05-04 08:00:00,2000,2026-05-04 08:00:02,
		b,TASK,2026-05-04 08:01:00,3000,2026-05-04 08:01:03,`,
		visits: "2,abandoned,voice 3,abandoned,task", warning: "several channels"},
	{name: "Slurm: cancelled while pending up to 21.08, grouped arrays and CPUs", text: `JobID|NCPUS|Submit|Start|End|State
		1|256|2026-05-04T09:00:00|2026-05-04T09:10:00|2026-05-04T09:10:00|COMPLETED
		2|0|2026-05-04T09:05:00|2026-05-04T09:15:00|2026-05-04T09:15:00|CANCELLED by 7
		3|2|2026-05-04T09:06:00|2026-05-04T09:07:00|2026-05-04T09:08:00|CANCELLED by 7
		4_[2-400%5]|1|2026-05-04T09:07:00|Unknown|Unknown|PENDING`,
		visits: "600,0,256,served 600,,,abandoned 60,60,2,served", warning: "--array"},
	{name: "HAProxy: structured data, its own endpoints, refusals and resets",
		text: `<134>1 2026-05-04T09:00:00Z lb haproxy 7 - [meta a="x"][b c="y"] ::1:1 [04/May/2026:09:00:00.100] f b/s 0/20/1/50/71 200 3 - - ---- 1/1/1/1/0 0/0 "GET /a HTTP/1.1"
		::1:1 [04/May/2026:09:00:01.100] f f/<PROMEX> 0/0/0/0/0 200 6 - - LR-- 1/1/0/0/0 0/0 "GET /metrics HTTP/1.1"
		::1:1 [04/May/2026:09:00:02.100] f b/s 0/0/-1/-1/3012 503 2 - - SC-- 1/1/0/0/3 0/0 "GET /a HTTP/1.1"
		::1:1 [04/May/2026:09:00:03.100] f b/s 0/5/0/4/9 500 2 - - ---- 1/1/0/0/0 0/0 "GET /a HTTP/1.1"
		::1:1 [04/May/2026:09:00:04.100] f b/s 0/1/40 9 SD 1/1/0/0/0 0/0
		::1:1 [04/May/2026:09:00:05.100] f b/s 0/1/50 9 sD 1/1/0/0/0 0/0`,
		visits: "0.02,0.051,,served,b 0,,,blocked,b 0.005,,0.009,failed,b 0,,0.04,failed,b 0,0.05,,served,b"},
	{name: "nginx: only the upstream's time", text: `{"msec":"1772460001.000","status":"200","upstream_response_time":"0.120"}
		{"msec":"1772460002.000","status":"200","upstream_response_time":"-"}
		{"msec":"1772460003.000","status":"429","upstream_response_time":""}
		{"msec":"1772460904.000","status":"101","upstream_response_time":"900.000"}`,
		visits: "0.12,served ,blocked"},
	{name: "Istio: a sidecar's own calls and TCP are not its service's work",
		text: `[2026-05-04T09:00:01.010Z] "GET /b HTTP/1.1" 200 - via_upstream - "-" 0 3 10 9 "-" "u a" "r" "b" "192.0.2.9:80" outbound|80||b - - - - default
		[2026-05-04T09:00:01.000Z] "GET /a HTTP/1.1" 200 - via_upstream - "-" 0 3 100 99 "-" "u a" "r" "a" "192.0.2.3:80" inbound|80|| - - - - default
		[2026-05-04T09:00:02.000Z] "GET /a HTTP/1.1" 503 UC reset - "-" 0 3 7 - "-" "u a" "r" "a" "192.0.2.3:80" inbound|80|| - - - - default
		[2026-05-04T09:00:03.000Z] "GET /a HTTP/1.1" 503 UF,URX reset - "connect error" 0 3 1 - "-" "u a" "r" "a" "192.0.2.3:80" inbound|80|| - - - - default
		[2026-05-04T09:00:00.500Z] "- - -" 0 - - - "-" 0 3 600000 - "-" "-" "-" "-" "192.0.2.3:5432" inbound|5432|| - - - - -`,
		visits: "0.1,served 0.007,failed 0.001,blocked"},
	{name: "Istio: a gateway has only outbound requests",
		text:   `[2026-05-04T09:00:01.010Z] "GET /b HTTP/1.1" 200 - via_upstream - "-" 0 3 10 9 "-" "u" "r" "b" "192.0.2.9:80" outbound|80||b - - - - default`,
		visits: "0.01,served"},
	{name: "W3C: decimals are seconds", text: "#Fields: date time cs-uri-stem sc-status time-taken\n2026-05-04 09:00:03 /a 200 0.412",
		visits: "0.412,served"},
	{name: "Tomcat 9: too short for microseconds", text: `::1 - - [02/Mar/2026:14:00:01 +0000] "GET / HTTP/1.1" 200 5 12`,
		visits: "0.012,served", warning: "Tomcat"},
	{name: "JMeter: errors, thread counts and sub-results", text: `timeStamp,elapsed,label,responseCode,threadName,success,allThreads
		1777885200000,80,a,200,g 1-1,true,2
		1777885200000,30,a-0,302,g 1-1,true,2
		1777885200030,50,a-1,200,g 1-1,true,2
		1777885200100,5003,a,Non HTTP response code: org.apache.http.conn.ConnectTimeoutException,g 1-2,false,2
		1777885200200,4,a,Non HTTP response code: java.net.SocketException,g 1-1,false,3
		1777885200300,5,a,502,g 1-1,false,3
		1777885200400,6,a,404,g 1-1,false,0`,
		visits: "0.08,2,served,g_1-1 5.003,2,blocked,g_1-2 0.004,3,failed,g_1-1 0.005,3,failed,g_1-1 0.006,,served,g_1-1"},
	{name: "JMeter: no field names", text: "1777885200000,80,a,200,OK,g,text,true,10,75\n1777885200100,3,a,500,Error,g,text,false,10,3",
		visits: "0.08,served,g 0.003,failed,g"},
	{name: "Caddy: the console encoder, and a client that left",
		text: "2026/03/02 14:00:00.500\t\x1b[34mINFO\x1b[0m\thttp.log.access.log0\thandled request\t" +
			`{"request": {"method": "GET", "uri": "/"}, "duration": 0.8, "size": 0, "status": 0, "resp_headers": {}}`,
		visits: "0.8,abandoned"},
	{name: "JMeter as a German spreadsheet saves it", text: "timeStamp;elapsed;responseCode\n1777885200000;12.100;200\n1777885201000;1.500;200",
		visits: "12.1,served 1.5,served"},
	{name: "vegeta as a data frame writes it", text: "timestamp,code,latency,bytes_in,bytes_out,error\n2026-03-02T14:00:00Z,0.0,5000000,0,0,EOF",
		visits: "0.005,failed"},
	{name: "Apache with a space at the end of the line", text: `::1 - - [02/Mar/2026:14:00:01 +0000] "GET / HTTP/1.1" 200 5 90000 `,
		visits: "0.09,served"},
	{name: "3CX without the agent's leg", text: "Call Time,Caller ID,Destination,Status,Talking,Call Type\n2026-03-02T09:00:00,,q,Waiting,00:01:30,Queue",
		visits: "90,served,q", warning: "no leg to an agent"},
	{name: "Spans in a list of documents", text: `[{"resourceSpans":[{"scopeSpans":[{"spans":[{"kind":2.0,"status":{"code":2.0},` +
		`"startTimeUnixNano":1772460000000000000,"endTimeUnixNano":1772460000500000000}]}]}]}]`, visits: "0.5,failed"},
	{name: "Gatling 2.3", text: "USER\ts\t1\tSTART\t1772460000010\t1772460000010\nREQUEST\ts\t1\t\tcart\t1772460000050\t1772460000250\tOK\t ",
		visits: "0.2,1,served"},
	{name: "Heroku through a drain",
		text:   `120 <158>1 2026-03-02T14:00:00.35+00:00 host heroku router - at=info method=GET path=/ connect=2ms service=8ms status=200 bytes=1`,
		visits: "0.01,served"},
	{name: "Jaeger: one trace, indented", text: `{ "traceID": "a", "spans": [ { "spanID": "b", "operationName": "x", "processID": "p",
		"startTime": 1772460000000000, "duration": 1500, "tags": [ {"key": "span.kind", "value": "server"} ] } ],
		"processes": { "p": { "serviceName": "shop" } } }`, visits: "0.0015,served,shop", warning: "sampled"},
}

func unindented(text string) string { return strings.ReplaceAll(text, "\n\t\t", "\n") + "\n" }

func TestFormatVariants(t *testing.T) {
	for _, c := range variantCases {
		t.Run(c.name, func(t *testing.T) {
			log, summary := mustRead(t, Options{}, saved(t, unindented(c.text))...)
			var visits []string
			for _, line := range strings.Split(strings.TrimSpace(encoded(t, log, ".csv")), "\n")[1:] {
				_, visit, _ := strings.Cut(line, ",")
				visits = append(visits, strings.ReplaceAll(visit, " ", "_"))
			}
			got := strings.Join(visits, " ")
			if got != c.visits || summary.Malformed > 0 {
				t.Errorf("got  %s\nwant %s\nskipped %v", got, c.visits, summary.Skipped)
			}
			wantWarning(t, summary, c.warning)
		})
	}
}

func TestFilesThatCannotBeUsedSayWhy(t *testing.T) {
	for text, want := range map[string]string{
		"Queue,Call Time,Agent,Waiting Time,Polling Attempts\nq,2026-03-02T09:05:00,11,00:02:30,2\n": "export the call log",
		"\xff\x9d\x7f\x03\x01\x01\x06Result\x01\xff\x80\x00\x01\x0c":                                 "vegeta encode",
		"\x00\x00\x00\x00\x063.13.1\x00\x00\x00\x09shop.Load":                                        "Gatling",
		`{"resourceSpans":[{"scopeSpans":[{"spans":[{"name":7}]}]}]}`:                                "not valid OTLP",
		`{"resourceSpans":[{"scopeSpans":[{"spans":[{"name":"a"`:                                     "stops before the end",
	} {
		_, _, err := Read(t.Context(), saved(t, text), Options{})
		wantError(t, err, want)
	}
}

func TestPercentDOfTomcat(t *testing.T) {
	line := func(duration string) []string {
		return saved(t, `::1 - - [02/Mar/2026:14:00:01 +0000] "GET / HTTP/1.1" 200 5 `+duration+"\n")
	}
	log, _ := mustRead(t, Options{}, line("12")...)
	wantVisits(t, log, "arrival,response,outcome\n2026-03-02T14:00:00.988Z,0.012,served")

	_, summary := mustRead(t, Options{}, line("300")...)
	wantWarning(t, summary, "--unit response=ms --map end=time")
	given := Mapping{Units: map[string]string{"response": "ms"}, Columns: map[string]List{"end": {"time"}}}
	log, _ = mustRead(t, Options{Mapping: given}, line("300")...)
	wantVisits(t, log, "arrival,response,outcome\n2026-03-02T14:00:00.7Z,0.3,served")
}

func TestInterfacesArePairedWithMemberNames(t *testing.T) {
	var text strings.Builder
	event := func(minute int, agent, rest string) {
		fmt.Fprintf(&text, "%d|c%d|q|%s|%s\n", 1772438400+60*minute, minute, agent, rest)
	}
	answer := func(minute int, agent string) {
		event(minute, "NONE", "ENTERQUEUE|||1")
		event(minute, agent, "CONNECT|0|x|0")
	}
	event(0, "PJSIP/1", "ADDMEMBER|")
	event(0, "PJSIP/2", "ADDMEMBER|")
	answer(1, "Ann")
	answer(2, "Bo")
	event(10, "Bo", "PAUSE|")
	event(20, "PJSIP/2", "REMOVEMEMBER|")
	answer(30, "Ann")
	event(40, "Ann", "PAUSE|")
	event(50, "Ann", "UNPAUSE|")
	event(60, "PJSIP/1", "REMOVEMEMBER|")
	log, _ := mustRead(t, Options{}, saved(t, text.String())...)
	got := shifts(log.Roster)
	if got != "08:00:00-08:10:00 2; 08:10:00-08:40:00 1; 08:50:00-09:00:00 1; " {
		t.Error(got)
	}
}
