package tomlfile

import "fmt"

// The bounds on a file. The TOML decoder compares each key and each heading with those before it,
// so a file is measured against them before the decoder sees it.
const (
	// MaxBytes is the size of the largest file that is decoded. Callers need read
	// no more than one byte past it.
	MaxBytes = 1 << 20
	// MaxItems bounds the keys and the elements of lists together. Each part of a dotted key counts.
	MaxItems = 60_000

	maxHeadings    = 5000
	maxKeysInTable = 4096
	// maxDepth and maxKeyBytes bound the whole way to a key from the top of the file.
	maxDepth    = 16
	maxKeyBytes = 256
)

func overLimit(limit int, what string) error {
	return fmt.Errorf("over the limit of %d %s; check that this is the right file", limit, what)
}
