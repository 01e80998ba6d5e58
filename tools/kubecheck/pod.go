package main

import (
	"slices"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
)

func is(flag *bool, want bool) bool { return flag != nil && *flag == want }

// checkPod wants the restricted Pod Security Standard, a read-only root, and nothing named that is not there.
func (r *release) checkPod(pod core.PodSpec) {
	security := pod.SecurityContext
	r.require(security != nil && is(security.RunAsNonRoot, true), "it may run as root")
	r.require(security != nil && security.SeccompProfile != nil && security.SeccompProfile.Type == core.SeccompProfileTypeRuntimeDefault,
		"it has no seccomp profile")
	r.require(is(pod.AutomountServiceAccountToken, false) && is(pod.EnableServiceLinks, false), "it gets a token or service links")

	var volumes []string
	for _, volume := range pod.Volumes {
		volumes = append(volumes, volume.Name)
	}
	if set, ok := r.current.(*apps.StatefulSet); ok {
		for _, claim := range set.Spec.VolumeClaimTemplates {
			volumes = append(volumes, claim.Name)
		}
	}
	for _, container := range pod.Containers {
		r.checkContainer(container, volumes)
	}
}

func (r *release) checkContainer(container core.Container, volumes []string) {
	security := container.SecurityContext
	r.require(security != nil && is(security.ReadOnlyRootFilesystem, true) && is(security.AllowPrivilegeEscalation, false) &&
		security.Capabilities != nil && slices.Contains(security.Capabilities.Drop, "ALL"), "its container is not restricted")
	for _, mount := range container.VolumeMounts {
		r.require(slices.Contains(volumes, mount.Name), "there is no volume %s", mount.Name)
	}
	named := map[string]bool{}
	for _, variable := range container.Env {
		r.require(!named[variable.Name], "%s is set twice", variable.Name)
		named[variable.Name] = true
	}
	for _, probe := range []*core.Probe{container.StartupProbe, container.LivenessProbe, container.ReadinessProbe} {
		switch {
		case probe == nil:
		case probe.HTTPGet != nil:
			r.require(hasPort(container, probe.HTTPGet.Port), "a probe's port is missing")
		case probe.TCPSocket != nil:
			r.require(hasPort(container, probe.TCPSocket.Port), "a probe's port is missing")
		}
	}
}
