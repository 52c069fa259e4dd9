//go:build !linux && !darwin

package fulldisk

import "errors"

const supported = false

func limitFiles(uint32) error { return errors.ErrUnsupported }

func liftLimit() error { return errors.ErrUnsupported }
