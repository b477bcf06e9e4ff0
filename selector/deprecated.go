package selector

import (
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// Structure is what a log shows of the system behind it.
//
// Deprecated: Use [identify.Structure].
type Structure = identify.Structure

// Finding is the evidence on one part of a model.
//
// Deprecated: Use [identify.Finding].
type Finding = identify.Finding

// Estimate is a parameter with its confidence interval.
//
// Deprecated: Use [identify.Estimate].
type Estimate = identify.Estimate

// RedialCurves give the share of customers who came back within each delay.
//
// Deprecated: Use [identify.RedialCurves].
type RedialCurves = identify.RedialCurves

// Pins are what the user knows of the system.
//
// Deprecated: Use [identify.Pins].
type Pins = identify.Pins

// Pool is a queue, or several that share their servers.
//
// Deprecated: Use [identify.Pool].
type Pool = identify.Pool

// Journeys is how visits pass from one queue of a log to another.
//
// Deprecated: Use [identify.Journeys].
type Journeys = identify.Journeys

// StationLoad is one station's part in the journeys.
//
// Deprecated: Use [identify.StationLoad].
type StationLoad = identify.StationLoad

// IdentifyOptions are the settings of Identify.
//
// Deprecated: Use [identify.Options].
type IdentifyOptions struct {
	Pins Pins
	Seed uint64
}

// Identify finds the parts of the system behind one pool's log.
//
// Deprecated: Use [identify.Identify].
func Identify(tr *trace.Trace, assumptions gof.Assessment, o IdentifyOptions) Structure {
	return identify.Identify(tr, assumptions, identify.Options{Pins: o.Pins, Seed: o.Seed})
}

// Pools splits a log into its systems.
//
// Deprecated: Use [identify.Pools].
func Pools(tr *trace.Trace) []Pool { return identify.Pools(tr) }

// Network joins the pools of a log by the legs that share a visit id.
//
// Deprecated: Use [identify.Network].
func Network(tr *trace.Trace, pools []Pool, models []model.Model, seed uint64) *Journeys {
	return identify.Network(tr, pools, models, seed)
}
