package process

import (
	"os"
	"syscall"
)

// endingSignals end the program in good order. Go gives SIGTERM for a closed window, a log-off and a shutdown.
var endingSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

// Windows has none of the other signals.
var fatalSignals []os.Signal

func catchBrokenPipes()           {}
func (*Process) catchSuspension() {}
