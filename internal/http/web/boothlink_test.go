package web_test

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/http/web"
	"github.com/ranq/ranq/internal/testkit"
)

func TestAKeptLinkOpensUntilItIsAboutToExpire(t *testing.T) {
	const golden = "testdata/v1.link"
	want := web.BoothLink{Version: 1, Name: "rank-0123456789ab", Secret: "THISISONLYATESTSSECRET2345", Made: time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC), Port: 8080}
	for months, kept := range map[int]bool{0: true, 10: true, 12: false} {
		if got, err := web.OpenBoothLink(golden, want.Made.AddDate(0, months, 0)); err != nil || (got == want) != kept {
			t.Errorf("after %d months it gives %+v, %v", months, got, err)
		}
	}
	path := filepath.Join(t.TempDir(), "link")
	testkit.Must(t, want.Save(path))
	saved, _ := os.ReadFile(path)
	stored, _ := os.ReadFile(golden)
	if info, err := os.Stat(path); err != nil || string(saved) != string(stored) || (runtime.GOOS != "windows" && info.Mode().Perm() != 0o600) {
		t.Errorf("it is saved as %s, %v", saved, err)
	}
	for text, words := range map[string]string{"": "damaged", `{"v":1,"name":"x","secret":""}`: "damaged", `{"v":2}`: "newer"} {
		testkit.Must(t, os.WriteFile(path, []byte(text), 0o600))
		if got, err := web.OpenBoothLink(path, time.Now()); err == nil || !strings.Contains(err.Error(), words) || len(got.Secret) < 26 {
			t.Errorf("%q gives %+v, %v", text, got, err)
		}
	}
}
