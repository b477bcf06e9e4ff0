package solve

import (
	"slices"
	"strings"
)

// Groups of parts that engines handle.
const (
	poissonStation = " arrivals.rate service servers "
	renewalStation = poissonStation + " arrivals.interarrival "
	singleArrivals = " arrivals.rate arrivals.interarrival arrivals.d0 arrivals.d1 "
	anyArrivals    = singleArrivals + " arrivals.batch_sizes "
	fraction       = " servers:fractional "
	balking        = " balking balking_by_queue "
	retrial        = " retrial.probability retrial.delay "
	bulk           = " bulk.size bulk.minimum "
	environment    = " environment.generator environment.arrival_factors environment.service_factors "
	classes        = " classes.share classes.service "
	sources        = " sources.rate sources.service sources.count "
	priorities     = " discipline:priority discipline:preemptive "
	otherOrders    = " discipline:lcfs discipline:random "
	roundRobin     = " discipline:round-robin quantum "
	breakdowns     = " breakdowns.rate breakdowns.repair "
	thresholds     = " switch_on autoscale.add_at autoscale.start_up "
	anyLines       = " lines:random lines:round-robin lines:shortest "
	birthDeathRate = " birth_death.births birth_death.deaths servers unlimited_servers capacity "
	network        = " stations.service stations.servers stations.unlimited_servers stations.visits routing "
	closedClasses  = " classes.population classes.stations.visits classes.stations.service "

	offeredParts = poissonStation + fraction + balking + " patience timeout capacity population "
	frameParts   = poissonStation + " capacity frame "
	// chainParts are what every kind of station chain handles, but that of bulk service.
	chainParts = anyArrivals + retrial + environment + " service servers capacity population "
	// leavingChainParts are for a chain in which later arrivals do not change a wait.
	leavingChainParts = chainParts + fraction + balking + " patience vacations "
	formulaParts      = poissonStation + fraction + classes + priorities + otherOrders + breakdowns +
		" arrivals.batch_sizes discipline:sjf vacations switch_on "
	oneLineParts = renewalStation + classes + balking + breakdowns + " patience timeout "
)

// exactEngines are tried in order, the cheapest first.
func exactEngines() []engine {
	return slices.Concat([]engine{
		offeredEngine(),
		{name: "infinite-server formulas", handles: anyArrivals + "service unlimited_servers", solve: solveUnlimited},
		{name: "birth-death chain", handles: birthDeathRate, solve: solveBirthDeath},
		{name: "Crommelin's embedded chain", handles: poissonStation, solve: solveDeterministic},
		{name: "Takács's G/M/c formula", handles: renewalStation, solve: solveRenewal},
		{name: "Pollaczek-Khinchine and Cobham formulas", handles: formulaParts, solve: solveFormulas},
		{name: "M/G/1 retrial formula", handles: poissonStation + retrial + "capacity", solve: solveRetrialFormula},
		{name: "processor-sharing product form", solve: solveSharing,
			handles: poissonStation + classes + "discipline:ps capacity population"},
		{name: "the means of first come, first served", solve: solveExponentialTurns,
			handles: chainParts + balking + roundRobin},
		{name: "round-robin equations", handles: poissonStation + classes + roundRobin, solve: solveRoundRobin},
		{name: "discrete-time chain", handles: frameParts, solve: solveFrames},
		{name: "Markov chain of the sources present", solve: solveSources,
			handles: sources + environment + priorities + otherOrders + "discipline:ps servers capacity"},
		{name: "Markov chain of the classes present", solve: solveClassChain,
			handles: poissonStation + classes + priorities + "capacity push_out"},
		{name: "one line solved alone", handles: oneLineParts + "lines:random lines:round-robin", solve: solveOneLine},
		{name: "Markov chain of the lines", handles: poissonStation + "lines:shortest capacity", solve: solveShortestLine},
		{name: "the means of one common queue", solve: solveJockeying,
			handles: chainParts + breakdowns + anyLines + "jockeying"},
		{name: "Jackson's product form", handles: network + "stations.arrivals.rate discipline:ps", solve: solveJackson},
		{name: "Buzen's convolution", handles: network + closedClasses + "population discipline:ps", solve: solveClosed},
		{name: "Markov chain of the series", solve: solveSeries,
			handles: "stations.service stations.servers stations.capacity stations.arrivals.rate routing"},
		geometricEngine(),
	}, agentEngines(), cutOffEngines(false), cutOffEngines(true), []engine{
		{name: "the means of first come, first served", solve: solveAnyOrder,
			handles: chainParts + otherOrders + fraction + balking + thresholds + "vacations"},
	})
}

func offeredEngine() engine {
	return engine{name: "birth-death chain and offered-wait integral", handles: offeredParts, solve: solveOffered}
}

func geometricEngine() engine {
	return engine{
		name:    "matrix-geometric method",
		handles: singleArrivals + fraction + balking + environment + "service servers vacations",
		solve:   func(p problem) (result, error) { return solveChain(p, false, true) },
	}
}

// cutOffEngines solve the chain of one station up to where the rest is
// negligible. An embedded chain has one duration that is not of phase type.
func cutOffEngines(embedded bool) []engine {
	name := "level-dependent Markov chain"
	if embedded {
		name = "embedded Markov chain"
	}
	solve := func(p problem) (result, error) { return solveChain(p, embedded, false) }
	return []engine{
		{name: name, solve: solve, handles: leavingChainParts},
		{name: name, solve: solve, handles: chainParts + thresholds},
		{name: name, solve: solve, handles: singleArrivals + bulk + "service servers capacity population"},
	}
}

// approximations are in the order in which the method Approximate tries them.
func approximations() []engine {
	const general = renewalStation + fraction
	return []engine{
		{"kimura", "Kimura's G/G/c formula", general, byTwoMoments(generalQueue.kimura)},
		{"cosmetatos", "Cosmetatos's G/G/c formula", general, byTwoMoments(generalQueue.cosmetatos)},
		{"allen-cunneen", "the Allen-Cunneen formula", general, byTwoMoments(generalQueue.allenCunneen)},
		{"kingman", "Kingman's upper bound", general, solveKingman},
		{"exponential-service", "the same model with exponential service", offeredParts, solveExponentialService},
		{"whitt", "Whitt's M/GI/c/K+GI approximation", poissonStation + fraction + "patience capacity", solveWhitt},
		diffusionEngine(),
		{"fluid", "fluid limit in overload", general + "patience timeout", solveFluid},
		{"decomposition", "two-moment decomposition",
			network + "stations.arrivals.rate stations.arrivals.interarrival", solveDecomposition},
	}
}

func diffusionEngine() engine {
	return engine{"diffusion", "many-server diffusion limit", renewalStation + fraction + "patience timeout capacity", solveDiffusion}
}

// knownParts are those that some engine handles, or that simplify understands.
// Any other sends a model to the simulator, whatever simplify makes of it.
func knownParts() string {
	var list strings.Builder
	list.WriteString(simplifiedParts)
	for _, e := range slices.Concat(exactEngines(), approximations()) {
		list.WriteString(" " + e.handles)
	}
	return list.String()
}
