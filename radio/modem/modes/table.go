package modes

// table holds a row for each mode, in the order of [telemetry.Modes].
var table = []Row{}
