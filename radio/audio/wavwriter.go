package audio

import (
	"errors"
	"math"
	"os"
)

const (
	// WAVBufferBytes is the most that a [WAVWriter] holds back from its file between calls.
	WAVBufferBytes = 1 << 16
	sampleBytes    = 2
)

// WAVWriter writes a 16-bit mono file, which can be read even if it is never closed.
// After a failure it takes no more, and closing it leaves a valid file of what the disk took.
type WAVWriter struct {
	file      *os.File
	rateHz    int
	simulated bool
	// waiting is not yet in the file, and begins with the header at first.
	waiting      []byte
	writtenBytes int64
	failure      error
}

// CreateWAV creates or replaces a file.
func CreateWAV(path string, rateHz int, simulated bool) (*WAVWriter, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	w := &WAVWriter{file: file, rateHz: rateHz, simulated: simulated}
	w.waiting = w.header(math.MaxUint32)
	return w, nil
}

// header takes the length of the samples. The largest stands for one that is unknown.
func (w *WAVWriter) header(dataBytes int64) []byte {
	const formatBytes, pcmFormat, channels = 16, 1, 1
	body := []byte("WAVEfmt ")
	body = le.AppendUint32(body, formatBytes)
	body = le.AppendUint16(body, pcmFormat)
	body = le.AppendUint16(body, channels)
	body = le.AppendUint32(body, uint32(w.rateHz))
	body = le.AppendUint32(body, uint32(w.rateHz*sampleBytes))
	body = le.AppendUint16(body, sampleBytes)
	body = le.AppendUint16(body, 8*sampleBytes)
	if w.simulated {
		body = append(body, simulatedChunk...)
		body = le.AppendUint32(body, 0)
	}
	body = append(body, "data"...)
	body = le.AppendUint32(body, uint32(min(dataBytes, math.MaxUint32)))

	riffBytes := min(int64(len(body))+dataBytes, math.MaxUint32)
	header := le.AppendUint32([]byte("RIFF"), uint32(riffBytes))
	return append(header, body...)
}

// Write appends samples.
func (w *WAVWriter) Write(samples []float32) error {
	if w.failure != nil {
		return w.failure
	}
	w.waiting = toPCM(w.waiting, samples)
	if len(w.waiting) < WAVBufferBytes {
		return nil
	}
	return w.Flush()
}

// Flush writes what has been held back.
func (w *WAVWriter) Flush() error {
	if w.failure != nil {
		return w.failure
	}
	n, err := w.file.Write(w.waiting)
	w.writtenBytes += int64(n)
	w.waiting = w.waiting[:0]
	w.failure = err
	return err
}

// Close fills in the length, where the file allows.
func (w *WAVWriter) Close() error {
	err := w.Flush()
	headerBytes := int64(len(w.header(0)))
	if w.writtenBytes >= headerBytes {
		dataBytes := (w.writtenBytes - headerBytes) / sampleBytes * sampleBytes
		if err != nil {
			_ = w.file.Truncate(headerBytes + dataBytes) // the disk may have taken half a sample
		}
		_, _ = w.file.WriteAt(w.header(dataBytes), 0) // a pipe keeps the unknown length, which is valid
	}
	return errors.Join(err, w.file.Close())
}

// WriteWAV writes a whole file.
func WriteWAV(path string, samples []float32, rateHz int) error {
	w, err := CreateWAV(path, rateHz, false)
	if err != nil {
		return err
	}
	_ = w.Write(samples) // Close gives the same error
	return w.Close()
}
