package ingest

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/trace"
)

const asteriskVisits = `arrival,wait,service,ring,outcome,queue,server,customer
	2026-03-02T08:01:40Z,24,180,4,served,billing,PJSIP/202,2025550142
	2026-03-02T08:02:10Z,3,90,3,served,billing,PJSIP/201,
	2026-03-02T08:02:20Z,41,,,abandoned,billing,,2025550177
	2026-03-02T08:02:20Z,60,,,timeout,billing,,2025550108
	2026-03-02T08:03:44Z,86,70,4,served,sales,PJSIP/202,
	2026-03-02T08:06:30Z,9,,,abandoned,billing,,2025550177
	2026-03-02T08:06:50Z,,,,open,sales,,2025550119`

var asteriskSkipped = map[string]int{"agent event": 6, partOfVisit: 9, "unanswered ring": 1, "event that does not affect the queue": 1}

// The expected visits are worked out from each format's documentation.
var formatCases = append(phoneAndServerCases, furtherCases...)

type formatCase struct {
	file, format string
	skipped      map[string]int
	visits       string
}

var phoneAndServerCases = []formatCase{
	{"queue_log", "asterisk", asteriskSkipped, asteriskVisits},
	{"queue_log-table.csv", "asterisk", asteriskSkipped, strings.ReplaceAll(asteriskVisits, "Z,", ",")},
	{"amazon-connect.jsonl", "amazon-connect", map[string]int{"earlier record of the same id": 1, "never queued": 1, "outbound": 1},
		`arrival,wait,service,outcome,queue,server,customer
		2026-03-02T09:00:20Z,12,200,served,Support,agent1,'+12025550142
		2026-03-02T09:01:15Z,47,,abandoned,Support,,'+12025550177
		2026-03-02T09:01:55Z,90,,timeout,Support,,'+12025550108`},
	{"amazon-connect-lake.csv", "amazon-connect", nil,
		`arrival,wait,service,outcome,queue,server
		2026-03-02T09:00:20.25Z,12.1,180.5,served,Support,agent1
		2026-03-02T09:01:15Z,47.3,,abandoned,Support,`},
	{"3cx.csv", "3cx", map[string]int{"totals row": 1, "outbound": 1, "out of office hours": 1, "duplicate row": 1, partOfVisit: 1,
		"answered leg that does not follow a queue": 1, "leg that is neither a queue nor an agent's answer": 1},
		`arrival,wait,service,outcome,queue,server,customer
		2026-03-02T10:00:10,21,250,served,Help (801),Desk 3 (103),2025550142
		2026-03-02T10:04:30,55,,abandoned,Help (801),,2025550177
		2026-03-02T10:09:00,180,,timeout,Help (801),,2025550108`},
	{"haproxy.log", "haproxy", map[string]int{"message that is not a request": 2, "never queued": 1, "statistics page": 1},
		`arrival,wait,service,outcome,queue
		2026-03-02T14:00:00.753,0.3,0.097,served,app
		2026-03-02T14:00:00.9,0.12,,abandoned,app
		2026-03-02T14:00:01.004,5.002,,timeout,app
		2026-03-02T14:00:01.5,0.01,0.06,served,app
		2026-03-02T14:00:01.6,0.025,0.5,served,db
		2026-03-02T14:00:04,0.005,,served,app
		2026-03-02T14:00:08,0,,blocked,app`},
	{"nginx.log", "nginx", nil, `arrival,response,outcome
		2026-03-02T14:00:00.5+01:00,2.5,abandoned
		2026-03-02T14:00:00.75+01:00,0.25,served
		2026-03-02T14:00:04+01:00,0,blocked`},
	{"apache.log", "apache", nil, `arrival,response,outcome
		2026-03-02T14:00:01-05:00,0.250113,served
		2026-03-02T14:00:03-05:00,0.001207,served`},
	{"envoy.log", "envoy", nil, `arrival,response,outcome
		2026-03-02T14:00:00.25Z,0.095,served
		2026-03-02T14:00:00.3Z,1.5,abandoned
		2026-03-02T14:00:00.41Z,0,blocked`},
	{"alb.log", "alb", map[string]int{"answered by the load balancer": 1}, `arrival,response,outcome,queue
		2026-03-02T14:00:00.25Z,0.096,served,web
		2026-03-02T14:00:00.3Z,2,abandoned,web`},
	{"iis.log", "iis", nil, `arrival,response,outcome
		2026-03-02T23:59:57.75Z,0.25,served
		2026-03-02T23:59:59.5Z,1.5,served
		2026-03-03T00:00:08.985Z,0.015,blocked`},
	{"jmeter.jtl", "jmeter", map[string]int{"transaction total": 1}, `arrival,response,outcome,customer
		2026-03-02T14:00:00.25Z,0.095,served,Users 1-1
		2026-03-02T14:00:00.26Z,0.14,served,Users 1-2
		2026-03-02T14:00:00.345Z,0.06,served,Users 1-1`},
	{"sacct.txt", "slurm", map[string]int{"job step": 1, "never eligible": 1}, `arrival,wait,service,outcome,queue
		2026-03-02T09:00:00,300,93600,served,cpu
		2026-03-02T09:10:00,1200,3600,served,cpu
		2026-03-02T09:20:00,761,,abandoned,gpu
		2026-03-02T09:40:00,60,,open,gpu
		2026-03-02T09:50:00,,,open,gpu`},
	{"bank.txt", "bank", map[string]int{"never queued": 1, "phantom": 1}, `arrival,wait,service,outcome,queue,server,customer,class
		1999-01-04T08:00:07,40,120,served,main,S01,7001,priority
		1999-01-04T08:06:10,0,300,served,IN,,,regular
		1999-01-05T00:00:03,65,,abandoned,main,,,regular`},
	{"call-report.csv", "table", map[string]int{"totals row": 1}, `arrival,wait,service,outcome,queue,server,customer
		2026-03-12T09:15:42,0,130,served,Billing,A02,2025550142
		2026-03-12T09:15:42,12.5,235,served,Billing,A01,2025550177
		2026-03-13T00:30:00,31,,abandoned,Sales,,
		2026-03-13T13:02:10,4.5,115,served,Billing,A02,2025550119`},
}

func TestFormatsAreDetectedAndForced(t *testing.T) {
	for _, c := range formatCases {
		t.Run(c.file, func(t *testing.T) {
			for _, format := range []string{"", c.format} {
				log, summary := mustRead(t, Options{Format: format}, fixture(c.file))
				wantVisits(t, log, c.visits)
				wantCounts(t, summary.Skipped, c.skipped)
				if summary.Format != c.format || summary.Malformed > 0 {
					t.Errorf("format %s with %d malformed rows", summary.Format, summary.Malformed)
				}
				if text, _ := json.Marshal(summary); strings.Contains(string(text), "20255501") {
					t.Errorf("the summary holds a caller's number: %s", text)
				}
			}
		})
	}
}

func TestReportedMappingReadsTheSame(t *testing.T) {
	for _, c := range formatCases {
		_, summary := mustRead(t, Options{}, fixture(c.file))
		log, _ := mustRead(t, Options{Format: summary.Format, Mapping: summary.Mapping}, fixture(c.file))
		wantVisits(t, log, c.visits)
	}
}

func TestEachFormatTwiceCountsOnce(t *testing.T) {
	for _, c := range formatCases {
		text, err := os.ReadFile(fixture(c.file))
		if err != nil {
			t.Fatal(err)
		}
		log, _ := mustRead(t, Options{}, saved(t, string(text), string(text))...)
		wantVisits(t, log, c.visits)
	}
}

func shifts(roster trace.Roster) (text string) {
	for _, s := range roster {
		text += fmt.Sprintf("%s-%s %g; ", s.Start.Format("15:04:05"), s.End.Format("15:04:05"), s.Servers)
	}
	return text
}

func TestAsteriskMembersGiveTheRoster(t *testing.T) {
	log, _ := mustRead(t, Options{}, fixture("queue_log"))
	const all = "08:00:00-08:01:00 1; 08:01:00-08:04:00 2; 08:04:00-08:06:00 1; 08:06:00-08:07:00 2; 08:07:00-08:07:01 1; "
	if got := shifts(log.Roster); got != all {
		t.Errorf("roster %s", got)
	}
	if got := shifts(log.QueueRosters["sales"]); got != "08:01:00-08:07:01 1; " {
		t.Errorf("sales %s", got)
	}

	const call = "1772438500|1.1|q|NONE|ENTERQUEUE||5|1\n1772438501|1.1|q|Agent/1|CONNECT|1|1.2|1\n1772438511|1.1|q|Agent/1|COMPLETEAGENT|1|10|1\n"
	log, _ = mustRead(t, Options{}, saved(t, "1772438400|1.0|NONE|Agent/1|AGENTLOGIN|SIP/1\n"+call+"1772438520|1.0|NONE|Agent/1|AGENTLOGOFF|SIP/1|120\n")...)
	if got := shifts(log.Roster); got != "08:00:00-08:02:00 1; " {
		t.Errorf("by logins %s", got)
	}
	log, summary := mustRead(t, Options{}, saved(t, call+"1772438600|CLI|q|SIP/9|ADDMEMBER|\n")...)
	wantWarning(t, summary, "give no roster")
	if log.Roster != nil {
		t.Error("a roster that lacks the agent who took the calls was kept")
	}
}

func TestAsteriskCallSpansRotatedFiles(t *testing.T) {
	text, _ := os.ReadFile(fixture("queue_log"))
	lines := strings.SplitAfter(string(text), "\n")
	log, _ := mustRead(t, Options{}, saved(t, strings.Join(lines[8:], ""), strings.Join(lines[:8], ""))...)
	wantVisits(t, log, asteriskVisits)
}

func TestFormatStrings(t *testing.T) {
	const nginx = `log_format timed '$msec $remote_addr "$request" $status '
		'$upstream_response_time $upstream_queue_time $request_time';`
	log, _ := mustRead(t, Options{LogFormat: nginx}, fixture("nginx-custom.log"))
	wantVisits(t, log, `arrival,wait,service,outcome
		2026-03-02T13:00:00.9Z,0.1,0.25,served
		2026-03-02T13:00:01.819Z,0,0.081,served`)

	for _, c := range []struct{ format, line, want string }{
		{`$time_local $uri$is_args$args $upstream_response_time`, `02/Mar/2026:14:00:01 +0000 /a?b 0.1, 0.2 : 0.3`, "2026-03-02T14:00:00.4Z,0.6"},
		{`LogFormat "%h %t \"%r\" %>s %{ms}T %X" timed`, `::1 [02/Mar/2026:14:00:01 +0000] "GET / HTTP/1.1" 200 75 X`, "2026-03-02T14:00:01Z,0.075,abandoned"},
		{`%{end:usec}t %D %{User-Agent}i`, `1772460001500000 250000 curl`, "2026-03-02T14:00:01.25Z,0.25"},
		{`%{%Y-%m-%d %T}t.%{msec_frac}t %T`, `2026-03-02 14:00:01.125 3`, "2026-03-02T14:00:01.125,3"},
		{``, `::1 - - [02/Mar/2026:14:00:01 +0000] "GET / HTTP/1.1" 200 5 "-" "curl" "-" rt=0.250 uct="0.000"`, "2026-03-02T14:00:00.75Z,0.25,served"},
		{``, `::1 - - [02/Mar/2026:14:00:01 +0000] "GET / HTTP/1.1" 200 5 "-" "curl" "192.0.2.1" 0.250 0.249`, "2026-03-02T14:00:00.75Z,0.25,served"},
		{``, `::1 - - [02/Mar/2026:14:00:01 +0000] "GET / HTTP/1.1" 200 5 "-" "curl" 90 0.250 [shop-80] [] 192.0.2.1:80`, "2026-03-02T14:00:00.75Z,0.25,served,shop-80"},
		{``, `::1 - - [02/Mar/2026:14:00:01 +0000] "GET / HTTP/1.1" 200 5 "-" "curl"`, "2026-03-02T14:00:01Z,served"},
		{``, `::1 - - [02/Mar/2026:14:00:01 +0000] "GET / HTTP/1.1" 200 5`, "2026-03-02T14:00:01Z,served"},
		{``, `::1 - - [02/Mar/2026:14:00:01 +0000] "GET / HTTP/1.1" 200 5 1500`, "2026-03-02T14:00:01Z,0.0015,served"},
		{``, `[2026-03-02T14:00:00.250Z] "GET / HTTP/1.1" 200 - via_upstream - "-" 0 5 40 39 "-" "curl"`, "2026-03-02T14:00:00.25Z,0.04,served"},
	} {
		log, _ := mustRead(t, Options{LogFormat: c.format}, saved(t, c.line+"\n")...)
		if got := strings.Split(encoded(t, log, ".csv"), "\n")[1]; got != c.want {
			t.Errorf("%s\ngot  %s\nwant %s", c.line, got, c.want)
		}
	}
}

func TestJMeterStampsThatMarkTheEnd(t *testing.T) {
	text, end := "timeStamp,elapsed,threadName\n", 1772460000000
	for i := range 12 {
		elapsed := 100 + i%2*400
		end += elapsed
		text += fmt.Sprintf("%d,%d,one\n", end, elapsed)
	}
	log, _ := mustRead(t, Options{}, saved(t, text)...)
	if got := log.Time(log.Arrival[1]).UnixMilli(); got != 1772460000100 {
		t.Errorf("the second sample began at %d", got)
	}
}
