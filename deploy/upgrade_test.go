//go:build unix

package deploy

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
)

// mockCluster answers as much of the Kubernetes API as a dry run needs, and holds one Secret.
func mockCluster(t *testing.T, secret map[string]string) (kubeconfig string) {
	resources := func(group string, kinds ...string) string {
		for i, kind := range kinds {
			kinds[i] = fmt.Sprintf(`{"name":"%ss","kind":%q,"namespaced":true,"verbs":["get"]}`, strings.ToLower(kind), kind)
		}
		return fmt.Sprintf(`{"kind":"APIResourceList","groupVersion":%q,"resources":[%s]}`, group, strings.Join(kinds, ","))
	}
	group := func(name string) string {
		return fmt.Sprintf(`{"name":%q,"versions":[{"groupVersion":"%[1]s/v1","version":"v1"}]}`, name)
	}
	data, err := json.Marshal(secret)
	testkit.Must(t, err)
	replies := map[string]string{
		"/version":        `{"major":"1","minor":"30","gitVersion":"v1.30.0"}`,
		"/api":            `{"kind":"APIVersions","versions":["v1"]}`,
		"/apis":           `{"kind":"APIGroupList","groups":[` + group("apps") + "," + group("policy") + "]}",
		"/api/v1":         resources("v1", "ConfigMap", "Pod", "Secret", "Service", "ServiceAccount"),
		"/apis/apps/v1":   resources("apps/v1", "Deployment", "StatefulSet"),
		"/apis/policy/v1": resources("policy/v1", "PodDisruptionBudget"),

		"/api/v1/namespaces/apps/secrets/ranq-generated": `{"apiVersion":"v1","kind":"Secret","data":` + string(data) + "}",
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if reply, ok := replies[r.URL.Path]; ok {
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, reply)
		} else {
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return testkit.File(t, fmt.Sprintf(
		"{current-context: mock, clusters: [{name: mock, cluster: {server: %q}}], contexts: [{name: mock, context: {cluster: mock}}]}", server.URL))
}

func TestGeneratedSecretsAreRandomAndSurviveAnUpgrade(t *testing.T) {
	t.Parallel()
	installed, other := render(t).get(t, "Secret", "ranq-generated").Data, render(t).get(t, "Secret", "ranq-generated").Data
	distinct := map[string]bool{}
	for key := range installed {
		distinct[installed[key]], distinct[other[key]] = true, true
	}
	if len(distinct) != 8 {
		t.Errorf("two installs have %d distinct secrets; want 4 each", len(distinct))
	}

	delete(installed, "judge-token")
	upgraded := render(t, "--is-upgrade", "--dry-run=server", "--disable-openapi-validation", "--kubeconfig", mockCluster(t, installed)).
		get(t, "Secret", "ranq-generated").Data
	if upgraded["judge-token"] == "" {
		t.Error("a key that was removed was not made again")
	}
	if delete(upgraded, "judge-token"); !maps.Equal(upgraded, installed) {
		t.Errorf("the upgrade changed %v to %v", installed, upgraded)
	}
}
