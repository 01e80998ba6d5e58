package scheduler_test

import (
	"testing"

	"github.com/ranq/ranq/internal/core/jobstate"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestAForecastsRoundsKeepToTheWidestWindow(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	forecast, err := scheduler.Spec{Items: testkit.Items(150_000, 1), Parallel: -1, BothOrders: true}.Estimate()
	if err != nil || forecast.Questions == 0 || forecast.Rounds*jobstate.MaxOpen < forecast.Questions {
		t.Errorf("the forecast is %+v, %v", forecast, err)
	}
}
