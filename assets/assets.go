// Package assets holds the data built into the program.
package assets

import "embed"

// Files holds a file for each satellite under satellites, and under layouts the frames that several share.
//
//go:embed satellites layouts
var Files embed.FS

// Elements holds orbital elements as OMM in CSV, so that tracking works offline.
//
//go:embed elements.csv
var Elements string
