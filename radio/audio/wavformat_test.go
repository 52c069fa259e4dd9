package audio

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/radio/dsp"
)

// soxFile has sox encode a noisy tone that swells from silence to clipping, with the right channel its own.
func soxFile(t *testing.T, encoding, channels string) (content []byte, decoded []float32) {
	t.Helper()
	sox := testenv.Program(t, "sox", "sox")
	source := make([]float32, 2*swellFrames)
	dsp.NewNoise(1).Add(source, 0.2)
	for i := range source {
		swell := math.Pow(float64(i)/float64(len(source)), 4)
		source[i] = float32(swell * (float64(source[i]) + math.Sin(float64(i)*0.3)))
	}
	path := filepath.Join(t.TempDir(), "out.wav")
	encode := exec.Command(sox, "-D", "-t", "s16", "-r", "8000", "-c", "2", "-", "-e", encoding, "-c", channels, path)
	encode.Stdin = bytes.NewReader(toPCM(nil, source))
	testenv.Must(encode.Output())
	decoded = AppendPCM(nil, testenv.Must(exec.Command(sox, "-D", path, "-t", "s16", "-").Output()))
	return testenv.Must(os.ReadFile(path)), decoded
}

const swellFrames = 4321

// interleaved reads a stream's samples as they are before mixing.
func interleaved(t *testing.T, content []byte) (samples []float32) {
	t.Helper()
	r := testenv.Must(openWAV(bufio.NewReader(bytes.NewReader(content)), 0))
	var err error
	for err == nil {
		samples, err = r.next(samples)
	}
	if err != io.EOF { //nolint:errorlint // the end is never wrapped
		t.Fatal(err)
	}
	return samples
}

func wavOf(chunks ...[]byte) []byte {
	return slices.Concat([]byte("RIFF\xFF\xFF\xFF\xFFWAVE"), slices.Concat(chunks...))
}

func chunkOf(id string, body []byte) []byte {
	return slices.Concat([]byte(id), le.AppendUint32(nil, uint32(len(body))), body)
}

func TestVoiceRecordersEncodingsMatchSox(t *testing.T) {
	for _, encoding := range []string{"ima-adpcm", "ms-adpcm", "mu-law", "a-law"} {
		for channels, count := range map[string]int{"1": 1, "2": 2} {
			t.Run(encoding+"/"+channels, func(t *testing.T) {
				content, padded := soxFile(t, encoding, channels)
				from := bufio.NewReader(bytes.NewReader(content))
				header := testenv.Must(readWAVHeader(from))
				data := testenv.Must(io.ReadAll(from))[:header.dataBytes]
				format := chunkOf("fmt ", header.format)
				fact := chunkOf("fact", le.AppendUint32(nil, swellFrames))
				exact := padded[:swellFrames*count]

				wantSame(t, "as written", interleaved(t, content)[:len(exact)], exact, 0)
				withTrailer := wavOf(format, fact, chunkOf("data", data), chunkOf("LIST", []byte("INFO")))
				wantSame(t, "with a fact chunk", interleaved(t, withTrailer), exact, 0)
				staleFact := chunkOf("fact", le.AppendUint32(nil, 100))
				streamed := wavOf(format, staleFact, []byte("data\xFF\xFF\xFF\xFF"), data)
				wantSame(t, "of unknown length", interleaved(t, streamed), padded, 0)

				extensible := slices.Concat(header.format[:16], make([]byte, 24))
				copy(extensible[24:], header.format[:2])
				le.PutUint16(extensible, tagExtensible)
				wrapped := wavOf(chunkOf("fmt ", extensible), chunkOf("data", data))
				wantSame(t, "extensible", interleaved(t, wrapped), padded, 0)

				const cutBytes = 16
				lost := cutBytes * 8 / int(le.Uint16(header.format[14:]))
				short := wavOf(format, chunkOf("data", data[:len(data)-cutBytes]))
				wantSame(t, "with a short last block", interleaved(t, short), padded[:len(padded)-lost], 0)
			})
		}
	}
}

func TestOtherEncodingsAreNamedWithTheRemedy(t *testing.T) {
	for tag, phrases := range map[uint16][]string{
		tagGSM: {"GSM 6.10", "sox IN.wav"},
		0x55:   {"MP3", "ffmpeg -i"},
		0x1234: {"0x1234", "ffmpeg -i"},
	} {
		file := (&WAVWriter{rateHz: 8000}).header(0)
		le.PutUint16(file[20:], tag)
		_, err := readAll(t, file)
		testenv.Refuses(t, err, phrases...)
	}
}

func TestASignalBesideNoiseKeepsItsPolarity(t *testing.T) {
	var m mixer
	noise := dsp.NewNoise(1)
	for chunk := range 400 {
		samples := make([]float32, 512)
		noise.Add(samples, 0.01)
		for i := 1; i < len(samples); i += 2 {
			samples[i] = float32(math.Cos(float64(i) * math.Pi / 32))
		}
		if first := m.mix(samples, 2)[0]; first < 0.9 {
			t.Fatalf("chunk %d begins at %v", chunk, first)
		}
	}
}
