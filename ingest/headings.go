package ingest

import (
	"regexp"

	"github.com/queuefit/queuefit/trace"
)

// What headings say, in lower-case words without their unit.
var (
	pointWords    = regexp.MustCompile(`start|begin|\bend|finish|stamp|arriv|depart|enter|entry|exit|\bat$|^(time|t|ts|clock)$`)
	lengthWords   = regexp.MustCompile(`wait|talk|dur|hold|wrap|length|speed|handl|elapsed|latency|delay|\bring|\bacw|\bto\b|\bin (queue|system)|inter ?arr`)
	notTimeWords  = regexp.MustCompile(`\b(count|num|number|no|id|rate|ratio|target|threshold|score|level|sla|limit|max|position|pos|size|depth|percent|pct|idle|ivr|vru|code|status|type|bytes|rating|cost|expected|estimated)\b`)
	sideStamps    = regexp.MustCompile(`wrap|\bacw|hold|\bivr|\bvru|\bring|updat|modif|export|birth|schedul|appointment|shift|\bdue\b`)
	arrivalWords  = regexp.MustCompile(`arriv|^arr\b|enqueue|\b(queue|q|wait) (start|begin|entry|enter|in\b)|queued|join`)
	openingWords  = regexp.MustCompile(`enter|entry|submit|creat|offer|receiv|initiat|opened|check ?in|issued|request`)
	startWords    = regexp.MustCompile(`answer|\bconnect|(serv?|service|talk|agent|process\w*|exec\w*|run) ?(start|begin)|(start|begin)\w* (of )?serv|pick\w* ?up|dispatch|assigned|accepted|seen|called|served`)
	endWords      = regexp.MustCompile(`\bend(ed|time)?\b|finish|complet|depart|discharg|disconnect|hang ?up|hung|stop|exit|leave|left|clos|releas|resolved|done|check ?out`)
	queueEndWords = regexp.MustCompile(`\b(queue|q|wait)\b|dequeue`)
	beginWords    = regexp.MustCompile(`start|begin`)
	contactWords  = regexp.MustCompile(`call|contact|session|conversation`)
	timeWords     = regexp.MustCompile(`time|stamp|date|when|^(t|ts|clock|hour|epoch)$`)
	dateWords     = regexp.MustCompile(`dat(e|um)|\bday\b`)
	gapWords      = regexp.MustCompile(`^gaps?$|inter ?arr|^iat$`)

	abandonWords  = regexp.MustCompile(`aband\w* ?(time|dur|wait|after)|(time|wait) (to|before) aband`)
	waitWords     = regexp.MustCompile(`wait|delay|speed of answer|^asa$|to answer|answer (time|speed)|^holdtime$`)
	queuedWords   = regexp.MustCompile(`\b(queue|queued|queuing|queueing|q) ?(time|dur)|(time|total) (in )?queue|^(queue|queued|queuing|queueing)$`)
	ringWords     = regexp.MustCompile(`\bring|alert`)
	handleWords   = regexp.MustCompile(`handl|^aht$|\bserv?(ice)?\b|servicetime|process|run ?time|\bexec`)
	talkWords     = regexp.MustCompile(`talk|conversation|billsec|interaction|speak`)
	holdWords     = regexp.MustCompile(`hold|held`)
	wrapWords     = regexp.MustCompile(`wrap|\bacw|after (call|contact)|work time`)
	responseWords = regexp.MustCompile(`response|^resp\b|latency|elapsed|sojourn|in system|turnaround|time taken|request time|total (time|dur)|^(rt|took)$`)
	durationWords = regexp.MustCompile(`duration|call length|^(length|dur)$`)

	outcomeHeading = regexp.MustCompile(`outcome|disposition`)
	statusHeading  = regexp.MustCompile(`status|result|state|event|reason|type`)
	serversWords   = regexp.MustCompile(`^((num|number|no|n|active|open|available) (of )?)?(servers|agents|staff|workers|tellers|counters|lanes)( (count|available|staffed|logged in|open))?$|on duty|staffed|(agent|server|staff) count`)
	notNameWords   = regexp.MustCompile(`time|dur|wait|count\b|length|size|depth|pos(ition)?\b|rating|score|satisf|\burl|\buri|\bip\b|addr|user agent|daily|status|type|group|cost`)
	queueWords     = regexp.MustCompile(`queue|\bskill|\bsplit\b|\bcsq|campaign|department|\bdept\b|backend|partition|^station$`)
	groupWords     = regexp.MustCompile(`^(hunt|skill|acd|ring) group`)
	serverWords    = regexp.MustCompile(`\b(agent|server|operator|teller|cashier|lane|booth|counter|worker|rep|staff|employee|doctor|desk|window|advisor|answered by|handled by)(id|name)?\b`)
	customerWords  = regexp.MustCompile(`\b(customer|cust|caller|ani|cli|clid|phone|calling|patient|account)(id|number)?\b|^(from|src|(client|user) id)$`)
	classWords     = regexp.MustCompile(`^((customer|caller|call|service|job) )?(class|priority|tier|segment)$|^(customer|caller) type$`)
	volumeWords    = regexp.MustCompile(`offered|^(calls|volume|arrivals|demand|requests|count)$`)
	directionWords = regexp.MustCompile(`direction|call type`)
	webAddress     = regexp.MustCompile(`^/|://|^\d+\.\d+\.\d+\.\d+|^[0-9a-f]*:[0-9a-f]*:`)

	kindWords = []struct {
		kind    trace.Kind
		pattern *regexp.Regexp
	}{
		{trace.Requests, regexp.MustCompile(`\b(requests?|url|uri|http|latency|endpoint|method|tokens)\b`)},
		{trace.Calls, regexp.MustCompile(`\b(calls?|caller|agent|talk|ani|acw)\b`)},
		{trace.Jobs, regexp.MustCompile(`\b(jobs?|task)\b`)},
	}
)
