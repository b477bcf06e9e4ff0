// Package ingest reads logs into a trace, as the systems that wrote them and
// the people who saved them left them.
//
// Read detects the compression, the container and the format from the content.
// Every row becomes a visit or is counted under a reason in the Summary.
// ReadRoster, ReadPlan and ReadColumns read the project's other tables in the same way.
package ingest
