//go:build unix

package deploy

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/process/config"
	"github.com/ranq/ranq/internal/testkit"
)

func TestLintAndKinds(t *testing.T) {
	t.Parallel()
	for values, want := range map[string]map[string]string{
		"--set=prefix=ranq": {
			"Deployment": "ranq-api ranq-worker", "StatefulSet": "ranq-nats ranq-redis", "Secret": "ranq-generated",
			"PodDisruptionBudget": "ranq-api ranq-worker", "HorizontalPodAutoscaler": "", "ServiceMonitor": "", "Ingress": "", "NetworkPolicy": "",
		},
		production: {
			"Deployment": "ranq-api ranq-oracle-default ranq-worker", "StatefulSet": "", "Secret": "", "Service": "ranq-api ranq-metrics",
			"HorizontalPodAutoscaler": "ranq-api ranq-worker", "ScaledObject": "", "ServiceMonitor": "ranq-metrics",
		},
		everything: {
			"HorizontalPodAutoscaler": "ranq-api", "ScaledObject": "ranq-oracle-default ranq-worker", "Ingress": "ranq-api", "Secret": "",
			"PodDisruptionBudget": "ranq-api ranq-oracle-default ranq-worker",
			"NetworkPolicy":       "ranq-api ranq-nats ranq-oracle-by-value-HASH ranq-oracle-default ranq-redis ranq-worker",
		},
		secured: {"StatefulSet": "", "ServiceAccount": "", "Secret": "ranq-generated"},
	} {
		_, err := helm(t, "lint", "--strict", chart, values)
		testkit.Must(t, err)
		objects := render(t, values)
		for kind, names := range want {
			if got := objects.names(kind); !regexp.MustCompile("^" + strings.ReplaceAll(names, "HASH", `\w{6}`) + "$").MatchString(got) {
				t.Errorf("%s: the %s objects are %q; want %q", values, kind, got, names)
			}
		}
		for _, deployment := range objects.all("Deployment") {
			checkSettings(t, deployment)
		}
	}
}

func environmentOf(o object) (variables []string) {
	for _, variable := range o.pod().Containers[0].Env {
		variables = append(variables, variable.Name+"="+variable.Value)
	}
	return variables
}

// checkSettings wants only variables that ranq reads, time to drain, and no secret where it is not needed.
func checkSettings(t *testing.T, deployment object) {
	t.Helper()
	name, variables := deployment.Metadata.Name, environmentOf(deployment)
	settings, err := config.Load(variables)
	if strays := config.Strays(variables); err != nil || strays != nil {
		t.Errorf("%s: %v %v", name, err, strays)
	}
	if grace := time.Duration(deployment.pod().TerminationGracePeriodSeconds) * time.Second; grace < settings.Drain+10*time.Second {
		t.Errorf("%s has %v to stop, and drains for %v", name, grace, settings.Drain)
	}
	for _, variable := range variables {
		if strings.HasPrefix(variable, "RANQ_TOKEN") && name != "ranq-api" || strings.HasPrefix(variable, "RANQ_REDIS") && strings.Contains(name, "oracle") {
			t.Errorf("%s needs no %s", name, variable)
		}
	}
}

func TestValuesReachTheObjects(t *testing.T) {
	t.Parallel()
	objects := render(t, everything)
	worker, api := objects.get(t, "Deployment", "ranq-worker"), objects.get(t, "Deployment", "ranq-api")
	settings, err := config.Load(environmentOf(worker))
	testkit.Must(t, err)
	if settings.Prefix != "team_a" || settings.Retention != 0 || settings.PausedRetention != 720*time.Hour ||
		settings.CacheItems != 2_000_000 || settings.MaxAttempts != 3 || settings.Drain != 40*time.Second {
		t.Errorf("the worker has %+v", settings)
	}
	served, err := config.Load(environmentOf(api))
	testkit.Must(t, err)
	if served.RerankListSize != 10 || served.RerankBudget != 2_000_000 || served.RerankTimeout != 45*time.Second ||
		served.WebhookHosts != "shop.example.com,[::1]:8443" || settings.WebhookHosts != served.WebhookHosts || settings.URL != "http://ranq-api:80" {
		t.Errorf("the API has %+v, and the worker %+v", served, settings)
	}
	if !slices.Contains(environmentOf(api), "RANQ_LOG_LEVEL=warn") {
		t.Error("the API's own variable did not replace the chart's")
	}
	for _, deployment := range objects.all("Deployment") {
		image, own := deployment.pod().Containers[0].Image, strings.Contains(deployment.Metadata.Name, "by-value")
		if own && (image != "registry.example.com/judge:2" || *deployment.Spec.Replicas != 3) || !own && !strings.Contains(image, "/ranq@sha256:") {
			t.Errorf("%s has the image %s", deployment.Metadata.Name, image)
		}
	}
	if trigger := objects.get(t, "ScaledObject", "ranq-oracle-default").Spec.Triggers[0].Metadata; trigger["threshold"] != "4" {
		t.Errorf("the oracle scales by %v", trigger)
	}
	for server, want := range map[string]string{"ranq-redis": `"shop".*\["api","worker"\]`, "ranq-nats": `"judge".*\["api","worker","oracle-default","oracle-by-value-\w+"\]`} {
		if peers := fmt.Sprintf("%s", objects.get(t, "NetworkPolicy", server).Spec.Ingress[0].From); !regexp.MustCompile(want).MatchString(peers) {
			t.Errorf("%s lets in %s", server, peers)
		}
	}

	creds := render(t, "--set=nats.url=nats://nats:4222,nats.existingSecret=own,nats.credsKey=user.creds").get(t, "Deployment", "ranq-worker")
	if mounts := fmt.Sprint(creds.pod().Containers[0].VolumeMounts); !strings.Contains(mounts, "/etc/ranq/nats-creds") ||
		!slices.Contains(environmentOf(creds), "RANQ_NATS_CREDS_FILE=/etc/ranq/nats-creds/user.creds") {
		t.Errorf("the .creds file is not given: %v, %v", mounts, environmentOf(creds))
	}
}

func TestLongAndAlikeNamesStayValidAndDistinct(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("x", 100)
	var oracles []string
	for _, name := range []string{"a_b", "a-b", "A-b", "_", "1", long + "1", long + "2"} {
		oracles = append(oracles, fmt.Sprintf(`{"name":%q,"judge":"column:value","autoscaling":{"enabled":true}}`, name))
	}
	objects := render(t, everything, "--set=fullnameOverride="+long, "--set-json=oracles=["+strings.Join(oracles, ",")+"]")
	if got := len(objects.all("Deployment")); got != 2+len(oracles) {
		t.Errorf("there are %d Deployments", got)
	}
}

func TestBadValuesAreRefusedByName(t *testing.T) {
	t.Parallel()
	const oracle = "oracles[0].name=a,oracles[0].judge="
	for values, want := range map[string]string{
		"worker.replica=2":  "replica",
		"retention=7d":      "retention",
		"redis.url=host":    "/redis/url",
		oracle + "human":    "/oracles/0/judge",
		oracle + "llm":      "needs llm.baseURL",
		"keda.enabled=true": "needs keda.prometheusURL",
		oracle + "column:v,oracles[1].name=a,oracles[1].judge=column:v":                                      "two oracles",
		oracle + "column:v,oracleDefaults.autoscaling.enabled=true,oracleDefaults.autoscaling.minReplicas=0": "only with keda.enabled",
		"api.autoscaling.enabled=true,api.autoscaling.minReplicas=9":                                         "above maxReplicas",
		"ingress.enabled=true":                              "needs ingress.host",
		"nats.streamReplicas=3":                             "set nats.url too",
		"redis.urlKey=url":                                  "needs redis.existingSecret",
		"nats.url=nats://nats:4222,nats.existingSecret=own": "would go unread",
	} {
		if _, err := helm(t, "template", "ranq", chart, "--set", values); err == nil || !strings.Contains(strings.SplitN(err.Error(), "\n", 2)[1], want) {
			t.Errorf("%s: got the error %v; want %q", values, err, want)
		}
	}
}

func TestNotesFitTheValues(t *testing.T) {
	t.Parallel()
	for values, want := range map[string]string{
		"--set=prefix=ranq": "get secret ranq-generated", everything: "RANQ_URL=https://ranq.example.com",
		"--set=serviceMonitor.enabled=true": "serviceMonitor.labels",
	} {
		out, err := helm(t, "install", "ranq", chart, "--dry-run=client", values)
		testkit.Must(t, err)
		if _, notes, _ := strings.Cut(out, "NOTES:"); !strings.Contains(notes, want) {
			t.Errorf("%s: the notes are:%s", values, notes)
		}
	}
}

func TestKubecheckFindsFaults(t *testing.T) {
	t.Parallel()
	manifests, err := helm(t, "template", "ranq", chart)
	testkit.Must(t, err)
	for _, fault := range [][3]string{
		{"livenessProbe:", "livenessprobe:", "unknown field"},
		{"replicas: 1", `replicas: "1"`, "cannot unmarshal"},
		{"replicas: 1", "replicas: 1\n  replicas: 2", "already set"},
		{"targetPort: http", "targetPort: web", "no selected pod has the port"},
		{"readOnlyRootFilesystem: true", "readOnlyRootFilesystem: false", "write to its root"},
		{"runAsNonRoot: true", "runAsNonRoot: false", "forbids runAsNonRoot"},
		{"emptyDir: {}", "hostPath: {path: /tmp}", "forbids restricted volume types"},
		{"containerPort: 8080", "containerPort: 8080, hostPort: 80", "forbids hostPort"},
	} {
		if _, err := kubecheck(t, strings.ReplaceAll(manifests, fault[0], fault[1])); err == nil || !strings.Contains(err.Error(), fault[2]) {
			t.Errorf("%s: got the error %v", fault[1], err)
		}
	}
}

func TestTheImageSuitsTheChart(t *testing.T) {
	t.Parallel()
	dockerfile := read(t, "Dockerfile")
	goVersion := regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindStringSubmatch(read(t, "../go.mod"))[1]
	user := render(t).get(t, "Deployment", "ranq-api").pod().SecurityContext.RunAsUser
	for _, want := range []string{"golang:" + goVersion + " ", fmt.Sprintf("USER %d:", user), "CGO_ENABLED=0", " /usr/local/bin/ranq"} {
		if !strings.Contains(dockerfile, want) {
			t.Errorf("the Dockerfile lacks %q", want)
		}
	}
}
