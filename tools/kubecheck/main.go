// Command kubecheck reads the output of helm template on stdin. It decodes each
// object strictly into its Kubernetes type, checks what an API server or kubelet
// would refuse, and prints the objects as a JSON array. It needs no cluster.
package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	stream "k8s.io/apimachinery/pkg/util/yaml"
	strict "sigs.k8s.io/json"
	"sigs.k8s.io/yaml"
)

func main() {
	objects, err := decodeAll(os.Stdin)
	if err == nil {
		err = check(objects)
	}
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(objects)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func decodeAll(in io.Reader) (objects []meta.Object, err error) {
	documents := stream.NewYAMLReader(bufio.NewReader(in))
	for {
		document, err := documents.Read()
		if errors.Is(err, io.EOF) {
			return objects, nil
		} else if err != nil {
			return nil, err
		}
		object, err := decode(document)
		if err != nil {
			return nil, fmt.Errorf("%w, in:\n%s", err, document)
		} else if object != nil {
			objects = append(objects, object)
		}
	}
}

// decode refuses unknown, repeated and miscased fields. It returns nil for a document with only comments.
func decode(document []byte) (meta.Object, error) {
	data, err := yaml.YAMLToJSONStrict(document)
	if err != nil || string(data) == "null" {
		return nil, err
	}
	var kind meta.TypeMeta
	if err := json.Unmarshal(data, &kind); err != nil {
		return nil, err
	}
	object, ok := map[string]meta.Object{
		"v1 ConfigMap":                            &core.ConfigMap{},
		"v1 Pod":                                  &core.Pod{},
		"v1 Secret":                               &core.Secret{},
		"v1 Service":                              &core.Service{},
		"v1 ServiceAccount":                       &core.ServiceAccount{},
		"apps/v1 Deployment":                      &apps.Deployment{},
		"apps/v1 StatefulSet":                     &apps.StatefulSet{},
		"autoscaling/v2 HorizontalPodAutoscaler":  &autoscaling.HorizontalPodAutoscaler{},
		"networking.k8s.io/v1 Ingress":            &networking.Ingress{},
		"networking.k8s.io/v1 NetworkPolicy":      &networking.NetworkPolicy{},
		"policy/v1 PodDisruptionBudget":           &policy.PodDisruptionBudget{},
		"keda.sh/v1alpha1 ScaledObject":           &scaledObject{},
		"monitoring.coreos.com/v1 ServiceMonitor": &serviceMonitor{},
	}[kind.APIVersion+" "+kind.Kind]
	if !ok {
		return nil, fmt.Errorf("unknown kind %s %s", kind.APIVersion, kind.Kind)
	}
	refusals, err := strict.UnmarshalStrict(data, object)
	return object, errors.Join(append(refusals, err)...)
}

// The custom resources have only the fields that the chart uses: their own modules bring whole operators.

type scaledObject struct {
	meta.TypeMeta   `json:",inline"`
	meta.ObjectMeta `json:"metadata"`
	Spec            struct {
		ScaleTargetRef  reference `json:"scaleTargetRef"`
		MinReplicaCount int32     `json:"minReplicaCount"`
		MaxReplicaCount int32     `json:"maxReplicaCount"`
		Advanced        struct {
			Autoscaler reference `json:"horizontalPodAutoscalerConfig"`
		} `json:"advanced"`
		Triggers []struct {
			Type              string            `json:"type"`
			Metadata          map[string]string `json:"metadata"`
			AuthenticationRef *reference        `json:"authenticationRef,omitempty"`
		} `json:"triggers"`
	} `json:"spec"`
}

type reference struct {
	Name string `json:"name"`
}

type serviceMonitor struct {
	meta.TypeMeta   `json:",inline"`
	meta.ObjectMeta `json:"metadata"`
	Spec            struct {
		Selector  meta.LabelSelector `json:"selector"`
		Endpoints []struct {
			Port     string `json:"port"`
			Path     string `json:"path"`
			Interval string `json:"interval"`
		} `json:"endpoints"`
	} `json:"spec"`
}
