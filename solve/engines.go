package solve

import "slices"

// Groups of parts that engines handle.
const (
	poissonStation = " arrivals.rate service servers "
	anyArrivals    = " arrivals.rate arrivals.interarrival arrivals.d0 arrivals.d1 arrivals.batch_sizes "
	balking        = " balking balking_by_queue "
	retrial        = " retrial.probability retrial.delay "
	bulk           = " bulk.size bulk.minimum "
	environment    = " environment.generator environment.arrival_factors environment.service_factors "
	classes        = " classes.share classes.service "
	priorities     = " discipline:priority discipline:preemptive "
	otherOrders    = " discipline:lcfs discipline:random "
	network        = " stations.service stations.servers stations.unlimited_servers routing "
	offeredParts   = poissonStation + balking + "patience timeout capacity population"
	frameParts     = poissonStation + "capacity frame"
)

// exactEngines are tried in order, the cheapest first.
func exactEngines() []engine {
	chains := chainEngines()
	return slices.Concat(chains[:1], []engine{
		{name: "infinite-server formulas", handles: anyArrivals + "service unlimited_servers", solve: solveUnlimited},
		{name: "birth-death chain", handles: "birth_death.births birth_death.deaths servers unlimited_servers capacity", solve: solveBirthDeath},
		{name: "Crommelin's embedded chain", handles: poissonStation, solve: solveDeterministic},
		{name: "Pollaczek-Khinchine and Cobham formulas", handles: poissonStation + classes + priorities + otherOrders + "arrivals.batch_sizes", solve: solveFormulas},
		{name: "M/G/1 retrial formula", handles: poissonStation + retrial + "capacity", solve: solveRetrialFormula},
		{name: "processor-sharing product form", handles: poissonStation + classes + "discipline:ps capacity population", solve: solveSharing},
		{name: "discrete-time chain", handles: frameParts, solve: solveFrames},
		{name: "Markov chain of the sources present", solve: solveSources,
			handles: environment + priorities + otherOrders + "discipline:ps sources.rate sources.service servers capacity"},
		{name: "Jackson's product form", handles: network + "stations.arrivals.rate discipline:ps", solve: solveJackson},
		{name: "mean value analysis", handles: network + "population discipline:ps", solve: solveClosed},
		{name: "Markov chain of the series", handles: "stations.service stations.servers stations.capacity stations.arrivals.rate routing", solve: solveSeries},
	}, chains[1:], []engine{
		{name: "the means of first come, first served", solve: solveAnyOrder,
			handles: anyArrivals + otherOrders + balking + retrial + environment + "service servers capacity population"},
	})
}

// chainEngines are those that follow the number present at one station.
func chainEngines() []engine {
	chain := func(embedded, geometric bool) func(problem) (result, error) {
		return func(p problem) (result, error) { return solveChain(p, embedded, geometric) }
	}
	const (
		singles = " arrivals.rate arrivals.interarrival arrivals.d0 arrivals.d1 service servers "
		anyone  = anyArrivals + balking + retrial + environment + "service servers patience capacity population"
		groups  = singles + bulk + "capacity population"
	)
	return []engine{
		{name: "birth-death chain and offered-wait integral", handles: offeredParts, solve: solveOffered},
		{name: "matrix-geometric method", handles: singles + balking + environment, solve: chain(false, true)},
		{name: "level-dependent Markov chain", handles: anyone, solve: chain(false, false)},
		{name: "level-dependent Markov chain", handles: groups, solve: chain(false, false)},
		{name: "embedded Markov chain", handles: anyone, solve: chain(true, false)},
		{name: "embedded Markov chain", handles: groups, solve: chain(true, false)},
	}
}

// approximations are in the order in which the method Approximate tries them.
func approximations() []engine {
	const renewalStation = poissonStation + "arrivals.interarrival "
	return []engine{
		{"kimura", "Kimura's G/G/c formula", renewalStation, byTwoMoments(generalQueue.kimura)},
		{"cosmetatos", "Cosmetatos's G/G/c formula", renewalStation, byTwoMoments(generalQueue.cosmetatos)},
		{"allen-cunneen", "the Allen-Cunneen formula", renewalStation, byTwoMoments(generalQueue.allenCunneen)},
		{"kingman", "Kingman's upper bound", renewalStation, solveKingman},
		{"exponential-service", "the same model with exponential service", offeredParts, solveExponentialService},
		{"whitt", "Whitt's M/GI/c/K+GI approximation", poissonStation + "patience capacity", solveWhitt},
		{"diffusion", "many-server diffusion limit", renewalStation + "patience timeout", solveDiffusion},
		{"fluid", "fluid limit in overload", renewalStation + "patience timeout", solveFluid},
		{"decomposition", "two-moment decomposition", network + "stations.arrivals.rate stations.arrivals.interarrival", solveDecomposition},
	}
}
