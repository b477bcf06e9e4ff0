package identify

import "github.com/queuefit/queuefit/model"

const partStations = "stations"

// stationsPart belongs to a whole log and not to one pool: Network finds it.
func stationsPart() part {
	return part{
		key:      partStations,
		optional: true,
		applies:  func(*identifier) bool { return false },
		carry: func(to *model.Model, from model.Model) {
			to.Stations, to.Routing = from.Stations, from.Routing
		},
		refit: keptFromWholeLog,
	}
}
