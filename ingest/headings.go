package ingest

import (
	"regexp"

	"github.com/queuefit/queuefit/trace"
)

// What headings say, in lower-case English words without their unit.
var (
	pointWords         = regexp.MustCompile(`start|begin|\bend|finish|stamp|arriv|depart|enter|entry|exit|\bat$|^(time|t|ts|clock)$`)
	lengthWords        = regexp.MustCompile(`wait|talk|dur|hold|wrap|length|speed|handl|elapsed|latency|delay|\bring|\bacw|\bto\b|\bin (queue|system)|inter ?arr`)
	notTimeWords       = regexp.MustCompile(`\b(count|num|number|no|id|rate|ratio|target|threshold|score|level|sla|limit|max|position|pos|size|depth|percent|pct|idle|ivr|vru|code|status|type|bytes|rating|cost|expected|estimated)\b`)
	sideStamps         = regexp.MustCompile(`wrap|\bacw|hold|\bivr|\bvru|\bring|updat|modif|export|birth|schedul|appointment|shift|\bdue\b`)
	arrivalWords       = regexp.MustCompile(`arriv|^arr\b|enqueue|\b(queue|q|wait) (start|begin|entry|enter|in\b)|queued|join`)
	openingWords       = regexp.MustCompile(`enter|entry|submit|creat|offer|receiv|initiat|opened|check ?in|issued|request`)
	startWords         = regexp.MustCompile(`answer|\bconnect|(serv?|service|talk|agent|handle|process\w*|exec\w*|run) ?(start|begin)|(start|begin)\w* (of )?serv|pick\w* ?up|dispatch|assigned|accepted|seen|called|served|^(service|talk|handle) timestamp$`)
	responseStampWords = regexp.MustCompile(`^(first )?respon(se|ded)( (time|timestamp|date|at))*$`)
	// twoWayWords name both a stamp and a duration, as "Service Time" and "Answer Time" do.
	twoWayWords   = regexp.MustCompile(`serv|process|\b(q|queu\w*|run|exec\w*|total|work|answer\w*|response|sojourn|stay|aht|asa)\b|aband`)
	endWords      = regexp.MustCompile(`\bend(s|ed|time)?\b|finish|complet|depart|discharg|disconnect|hang ?up|hung|stop|exit|leave|left|clos|releas|resolved|done|check ?out`)
	queueEndWords = regexp.MustCompile(`\b(queue|q|wait)\b|dequeue`)
	beginWords    = regexp.MustCompile(`start|begin`)
	contactWords  = regexp.MustCompile(`call|contact|session|conversation`)
	timeWords     = regexp.MustCompile(`time|stamp|date|when|^(t|ts|clock|hour|epoch)$`)
	dateWords     = regexp.MustCompile(`dat(e|um)|\bday\b`)
	gapWords      = regexp.MustCompile(`^gaps?$|inter ?arr|^iat$`)

	abandonWords = regexp.MustCompile(`aband\w* ?(time|dur|wait|after)|(time|wait) (to|before) aband`)
	waitWords    = regexp.MustCompile(`wait|delay|speed of answer|^asa$|to answer|answer (time|speed|duration)|^holdtime$`)
	// replyWords name a wait only where no better word does, and the column is not the whole stay.
	replyWords    = regexp.MustCompile(`first (response|reply)|^response( time| duration)?$`)
	queuedWords   = regexp.MustCompile(`\b(queue|queued|queuing|queueing|q) ?(time|dur)|(time|total|duration) (in )?queue|^in queue$|^(queue|queued|queuing|queueing)$`)
	ringWords     = regexp.MustCompile(`\bring|alert`)
	handleWords   = regexp.MustCompile(`handl|^aht$|\bserv?(ice)?\b|servicetime|process|run ?time|\bexec`)
	talkWords     = regexp.MustCompile(`talk|conversation|in call|billsec|interaction|speak`)
	holdWords     = regexp.MustCompile(`hold|held`)
	wrapWords     = regexp.MustCompile(`wrap|\bacw|after (call|contact)|work time`)
	responseWords = regexp.MustCompile(`response|^resp\b|latency|elapsed|sojourn|in system|turnaround|time taken|request time|total (time|dur)|(time|duration) total$|length of stay|^(rt|took)$`)
	durationWords = regexp.MustCompile(`duration|call length|^(length|dur)$`)

	outcomeHeading = regexp.MustCompile(`outcome|disposition`)
	resultHeading  = regexp.MustCompile(`status|result|state`)
	statusHeading  = regexp.MustCompile(`status|result|state|event|reason|type`)
	serversWords   = regexp.MustCompile(`^((num|number|no|n|active|open|available) (of )?)?(servers|agents|staff|workers|tellers|counters|lanes)( (count|number|available|staffed|logged in|open))?$|on duty|staffed|(agent|server|staff) count`)
	notNameWords   = regexp.MustCompile(`time|dur|wait|count\b|length|size|depth|pos(ition)?\b|rating|score|satisf|\burl|\buri|\bip\b|addr|user agent|daily|status|type|group|cost`)
	queueWords     = regexp.MustCompile(`queue|\bskill|\bsplit\b|\bcsq|campaign|department|\bdept\b|backend|partition|^station$`)
	groupWords     = regexp.MustCompile(`^(hunt|skill|acd|ring) group`)
	serverWords    = regexp.MustCompile(`\b(agent|server|operator|teller|cashier|lane|booth|counter|worker|rep|staff|employee|doctor|desk|window|advisor|answered by|handled by)(id|name)?\b`)
	customerWords  = regexp.MustCompile(`\b(customer|cust|caller|ani|cli|clid|phone|calling|patient|account)(id|number)?\b|^(from|src|(client|user) id)$`)
	classWords     = regexp.MustCompile(`^((customer|caller|call|service|job) )?(class|priority|tier|segment)$|^(customer|caller) type$`)
	volumeWords    = regexp.MustCompile(`offered|^((total|num|number of|no of|inbound|incoming) )?(calls|contacts|volume|arrivals|demand|requests|count)( (count|number|total|answered|handled|received))?$|^(answered|handled) calls$|^(call|request) (count|volume)$`)
	aggregateWords = regexp.MustCompile(`\b(avg|average|mean|median|p(50|75|9\d+)|percentile|quantile|aht|asa|[rqt]ps|per( sec\w*)?$|throughput)\b|service level`)
	metricHeading  = regexp.MustCompile(`^(metric|measure|measurement|series|counter|field|kpi|statistic|name)( name)?$`)
	valueHeading   = regexp.MustCompile(`^((metric|measure|counter) )?(value|val|reading)\b`)
	eventHeading   = regexp.MustCompile(`\b(event|action|activity|transition|step|verb|lifecycle)\b`)
	legHeading     = regexp.MustCompile(`\b(leg|segment|sequence|seq)\b`)
	// callIDWords name the id of one visit, and identifierWords that of a visit or of a row.
	callIDWords     = regexp.MustCompile(`^(call|contact|conversation|interaction|chat|linked|ticket|case) ?(id|uuid|guid|ref|reference|key)$`)
	identifierWords = regexp.MustCompile(`^(call|contact|conversation|interaction|chat|linked|ticket|case|request|req|job|task|unique|record|visit)` +
		` ?(id|uuid|guid|ref|reference|key|no|number)$|^(id|uuid|guid|ticket|id call)$`)
	channelWords   = regexp.MustCompile(`^(channel|media|media type|channel type)$`)
	channelNames   = regexp.MustCompile(`(?i)^(web ?)?(voice|chat|e-?mail|sms|phone|tel[eé]fono?e?|чат)$`)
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
