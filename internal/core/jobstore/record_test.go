package jobstore_test

import (
	"testing"

	"github.com/ranq/ranq/internal/testkit"
)

func (f fixture) set(values ...any) {
	f.t.Helper()
	testkit.Must(f.t, f.redis.HSet(f.t.Context(), "ranq:job:{j}:record", values...).Err())
}

func TestADamagedDeadlineOrCarriedBudgetIsNotTakenForNone(t *testing.T) {
	t.Parallel()
	f := newFixture(t, testkit.Redis(t))
	for field, values := range map[string][]string{"deadline": {"", "17x", "-1", "99999999999999999999"}, "carried": {"1O", "-1"}} {
		for _, value := range values {
			f.set(field, value)
			if damage := f.record().Damage; damage != field {
				t.Errorf("with %s %q the damage is %q", field, value, damage)
			}
		}
		f.set(field, 0)
	}
	if damage := f.record().Damage; damage != "" {
		t.Errorf("a sound record has the damage %q", damage)
	}
}
