package solve

// Groups of parts that engines handle.
const (
	poissonStation = " arrivals.rate service servers "
	impatience     = " patience timeout balking balking_by_queue "
	anyArrivals    = " arrivals.rate arrivals.interarrival arrivals.d0 arrivals.d1 arrivals.batch_sizes "
)

// exactEngines are tried in order, the cheapest first.
func exactEngines() []engine {
	return []engine{
		{name: "infinite-server formulas", handles: anyArrivals + "service unlimited_servers", solve: solveUnlimited},
		{name: "birth-death chain and offered-wait integral", handles: poissonStation + impatience + "capacity population", solve: solveOffered},
	}
}

func approximations() []engine { return nil }
