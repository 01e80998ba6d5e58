package config

import (
	"strings"
	"testing"
)

// FuzzSetting holds that any value of any variable is usable, or is refused by that variable's name.
func FuzzSetting(f *testing.F) {
	variables := Variables()
	for i := range variables {
		f.Add(uint8(i), "-1")
		f.Add(uint8(i), "90s")
	}
	f.Fuzz(func(t *testing.T, choice uint8, value string) {
		name := variables[int(choice)%len(variables)].Name
		config, err := Load([]string{name + "=" + value})
		if err != nil && !strings.Contains(err.Error(), name) {
			t.Fatalf("%s=%q gives %v", name, value, err)
		}
		if err == nil && (min(config.WorkerConcurrency, config.CacheItems, config.MaxAttempts, config.NATS.Replicas) < 1 ||
			config.Retention < 0 || config.Drain <= 0 || config.Prefix == "" || strings.ContainsAny(config.Prefix, ".*> {}:")) {
			t.Fatalf("%s=%q gives %+v", name, value, config)
		}
	})
}
