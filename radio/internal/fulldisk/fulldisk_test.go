package fulldisk

import (
	"os"
	"path/filepath"
	"testing"

	"birdwatch/assets/testenv"
)

func TestAWriteIsCutShortUntilThereIsRoom(t *testing.T) {
	Run(t, func(disk Disk) {
		path := filepath.Join(t.TempDir(), "file")
		disk.Fill(3)
		err := os.WriteFile(path, []byte("whole"), 0o600)
		if got := string(testenv.Must(os.ReadFile(path))); err == nil || got != "who" {
			t.Errorf("the full disk took %q, with the error %v", got, err)
		}
		disk.Free()
		if err := os.WriteFile(path, []byte("whole"), 0o600); err != nil {
			t.Error(err)
		}
	})
}
