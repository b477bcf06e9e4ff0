package identify

// measureHandover gives the log its hand-over, which every later replay takes
// off the end of each wait and gives to the server.
func (p *preparation) measureHandover() {
	p.log.Handover = p.pins.Handover
	if p.pins.Handover == 0 && !p.pins.absent(partHandover) && p.oneAtATime() {
		if p.agents.Single {
			p.handover = p.log.HandoverByServer()
		} else {
			p.handover = p.log.HandoverByLag()
		}
	}
	if p.handover.Found {
		p.log.Handover = p.handover.Delay.Value
	}
}
