package sim

import (
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// inflow is the law of a station's first attempts.
type inflow struct {
	// rate is in customers per second, and meanGap is between batches.
	rate, meanGap float64
	// One of these is set unless the gaps are exponential.
	renewal   dist.Distribution
	markovian *chain

	profile     *model.Profile
	profileMean float64
	batches     choice
	// thinking is each source's time between leaving and calling again, when
	// the source is finite. One entry stands for all.
	thinking   []dist.Distribution
	population int
	// groups is the place of each source in the model's list of them, if it has one.
	groups []int32
}

// newInflow is nil for a station that nobody enters from outside.
func newInflow(m *model.Model, a model.Arrivals) *inflow {
	if len(m.Sources) > 0 {
		in := &inflow{population: m.SourceCount()}
		for group, source := range m.Sources {
			var thinking dist.Distribution = dist.Exponential{Rate: source.Rate}
			for range source.Members() {
				in.rate += source.Rate
				in.thinking, in.groups = append(in.thinking, thinking), append(in.groups, int32(group))
			}
		}
		return in
	}
	in := &inflow{rate: a.MeanRate(), renewal: a.Interarrival.Distribution, profile: a.Profile}
	if in.rate == 0 {
		return nil
	}
	in.meanGap = a.MeanBatch() / in.rate
	if a.D0 != nil {
		in.markovian = newChain(a.D0, a.D1)
	}
	if a.Profile != nil {
		in.profileMean = a.Profile.Mean()
	}
	if len(a.BatchSizes) > 1 {
		in.batches = newChoice(a.BatchSizes)
	}
	if m.Population > 0 {
		in.thinking = []dist.Distribution{firstGiven(a.Interarrival, dist.Spec{Distribution: dist.Exponential{Rate: in.rate}})}
		in.population, in.rate = m.Population, in.rate*float64(m.Population)
	}
	return in
}

func (in *inflow) poisson() bool { return in.renewal == nil && in.markovian == nil }

// feed is the state of a station's first attempts. The model's process runs on
// a clock whose speed gives it the rate that the interval asks for.
type feed struct {
	// at is the time of the next arrival, and due the clock's reading then.
	at, due float64
	clock   clock
	// pace is the interval's share of the clock's speed.
	pace float64
	// key is the station's stream; gaps, sizes and keys are forks of it.
	key, gaps, sizes, keys stream
	phase                  int
	// times are the arrivals still to come in an interval with a count, which
	// are left attempts in all.
	times, buffer []float64
	left          int
	sources       *sources
}

func (e *engine) prepareFeed(st *station, key stream) {
	f := &st.feed
	f.at, f.key, f.gaps = never, key, key.fork(forGaps)
	switch in := st.inflow; {
	case in == nil:
	case in.population > 0:
		e.prepareSources(st)
	case in.markovian != nil:
		f.phase = in.markovian.stationary.pick(f.gaps.uniform())
		f.due = e.gap(st)
	case in.renewal != nil:
		f.due = f.gaps.uniform() * e.gap(st)
	}
}

// gap draws the time to the next batch, on the feed's clock.
func (e *engine) gap(st *station) float64 {
	in, f := st.inflow, &st.feed
	switch {
	case in.renewal != nil:
		return e.dice.draw(in.renewal, &f.gaps)
	case in.markovian != nil:
		gap := 0.0
		for arrived := false; !arrived; {
			gap += e.dice.exponential(&f.gaps) / in.markovian.rates[f.phase]
			f.phase, arrived = in.markovian.move(f.phase, &f.gaps)
		}
		return gap
	}
	return e.dice.exponential(&f.gaps) * in.meanGap
}

// openFeed starts the arrivals of an interval, count of them if it gives one.
func (e *engine) openFeed(st *station, count int) {
	in, f := st.inflow, &st.feed
	key := f.key.fork(math.Float64bits(e.interval.Start))
	f.keys, f.sizes = key.fork(forCustomers), key.fork(forBatch)
	switch {
	case e.profileTime == nil:
		f.pace = e.interval.Rate / e.rate
	case in.profile != nil:
		f.pace = in.profile.At(e.profileTime(e.now)) / in.profileMean
	default:
		f.pace = 1
	}
	if f.sources != nil {
		e.openSources(st, count)
		return
	}
	if in.poisson() {
		// Without memory the process can start afresh, and so owes nothing to earlier intervals.
		f.gaps, f.clock = key.fork(forGaps), clock{since: e.now}
		f.due = e.gap(st)
	}
	if e.interval.Count > 0 {
		e.spread(st, count)
	}
	if e.interval.Measured && e.interval.MeanService > 0 && count > 0 && !e.network {
		e.meetMeanService(st, count)
	}
}

// meetMeanService scales the services of the next count customers to the
// interval's mean. That is measured on those served, so each class weighs by
// how often it has been.
func (e *engine) meetMeanService(st *station, count int) {
	keys, sum, weights := st.feed.keys, 0.0, 0.0
	for range count {
		key, class, weight := stream(keys.Uint64()), 0, 1.0
		if len(e.classes) > 1 {
			class = e.classes.pick(key.chance(forClass))
			weight = e.fates[class].servedShare()
		}
		weights += weight
		sum += weight * e.dice.drawOnce(st.service[class], key.fork(forService))
	}
	if sum > 0 {
		e.serviceScale = e.interval.MeanService * weights / sum
	}
}

// spread places count attempts in the interval. It draws a gap for each batch,
// scales them to fill a circle as long as the interval, and cuts the circle at
// a uniform point: for Poisson arrivals, that gives independent uniform times.
func (e *engine) spread(st *station, count int) {
	f, batches := &st.feed, count
	if st.inflow.batches != nil {
		batches = 0
		for sizes, placed := f.sizes, 0; placed < count; batches++ {
			placed += 1 + st.inflow.batches.pick(sizes.uniform())
		}
	}
	cut, total := f.gaps.uniform(), 0.0
	marks := f.buffer[:0]
	for range batches {
		total += e.gap(st) + math.SmallestNonzeroFloat64
		marks = append(marks, total)
	}
	first := 0
	for first < batches && marks[first] < cut*total {
		first++
	}
	marks = append(marks, marks[:first]...)
	start, end := e.interval.Start, e.interval.End
	last := math.Nextafter(end, start)
	for i := first; i < len(marks); i++ {
		turn := marks[i]/total - cut
		if i >= batches {
			turn++
		}
		marks[i] = min(start+turn*(end-start), last)
	}
	f.buffer, f.times, f.left = marks, marks[first:], count
}

// tuneFeed sets the speed of the feed's clock, given the factor that the
// environment and the number present apply.
func (e *engine) tuneFeed(st *station, factor float64) {
	f := &st.feed
	speed := f.pace * factor
	if !e.open || e.interval.Count > 0 && f.sources == nil {
		speed = 0
	}
	if frame := e.model.Frame; frame > 0 && st.inflow.poisson() && f.sources == nil {
		speed = perFrame(speed/st.inflow.meanGap, frame) * st.inflow.meanGap
	}
	f.clock.setSpeed(e.now, speed)
	e.timeFeed(f)
}

// timeFeed works out when the next arrival comes.
func (e *engine) timeFeed(f *feed) {
	if len(f.times) > 0 && e.open {
		f.at = f.times[0]
	} else {
		f.at = f.clock.when(f.due)
	}
	if frame := e.model.Frame; frame > 0 {
		f.at = frameStart(f.at, frame)
	}
}

// arrive brings in the next batch of first attempts.
func (e *engine) arrive(st *station) {
	in, f := st.inflow, &st.feed
	if f.sources != nil {
		e.sourceCalls(st)
		return
	}
	size := 1
	if in.batches != nil {
		size += in.batches.pick(f.sizes.uniform())
	}
	if len(f.times) > 0 {
		size = min(size, f.left)
		f.times, f.left = f.times[1:], f.left-size
	} else {
		if frame := e.model.Frame; frame > 0 && in.poisson() {
			f.due = f.clock.read(e.now + frame) // a frame holds one batch at most
		}
		f.due += e.gap(st)
	}
	e.timeFeed(f)
	for ; size > 0 && e.open; size-- {
		e.attempt(st, e.newCustomer(stream(f.keys.Uint64())))
	}
	if e.model.Bulk != nil {
		e.dispatch(st)
	}
}
