package main

// addAgentFlags adds the levers that a contact centre has besides heads.
func (f *modelFlags) addAgentFlags() {
	c := &f.changes
	changeFlag(f, durationFlag, &c.PickUp, "pick-up", "mean time from offering a call to a free agent until it is answered")
	changeFlag(f, durationFlag, &c.Greeting, "greeting", "mean time in a greeting or menu before the queue")
	changeFlag(f, durationFlag, &c.WrapUp, "wrap-up", "mean unlogged work after each call")
	changeFlag(f, countFlag, &c.Slots, "slots", "`number` of chats that each agent holds at once")
	changeFlag(f, shareFlag, &c.SlowDown, "slow-down", "share by which each further chat in hand lengthens all of them")
	changeFlag(f, shareFlag, &c.Shrinkage, "shrinkage", "share of rostered time that is lost, breaks included; 1 less --availability")
}
