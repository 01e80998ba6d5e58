{{- define "ranq.name" -}}
{{ .Values.nameOverride | default .Chart.Name }}
{{- end }}

{{/* The start of every name. It leaves room for a suffix, and a StatefulSet's name may have only 52 characters. */}}
{{- define "ranq.fullname" -}}
{{- $name := include "ranq.name" . }}
{{- $full := .Values.fullnameOverride | default (ternary .Release.Name (printf "%s-%s" .Release.Name $name) (contains $name .Release.Name)) }}
{{- include "ranq.fit" (list $full 40) }}
{{- end }}

{{/* Takes a text and a length. A text that must change to be a DNS label gets a hash, so that it stays distinct. */}}
{{- define "ranq.fit" -}}
{{- $text := index . 0 }}
{{- $length := index . 1 }}
{{- $label := regexReplaceAll "[^a-z0-9]" (lower $text) "-" | trimAll "-" }}
{{- if and (eq $label $text) (le (len $text) $length) }}
{{- $text }}
{{- else }}
{{- printf "%s-%s" (trunc (sub $length 7 | int) $label | trimAll "-") (sha256sum $text | trunc 6) }}
{{- end }}
{{- end }}

{{/*
The templates below take a part: a dict of root, the chart's context; component, such as api or oracle-reviews;
and, where they need it, values, that component's own.
*/}}

{{- define "ranq.partName" -}}
{{ include "ranq.fit" (list (printf "%s-%s" (include "ranq.fullname" .root) .component) 63) }}
{{- end }}

{{- define "ranq.releaseLabels" -}}
app.kubernetes.io/name: {{ include "ranq.name" . | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "ranq.selectorLabels" -}}
{{ include "ranq.releaseLabels" .root }}
app.kubernetes.io/component: {{ include "ranq.fit" (list .component 63) }}
{{- end }}

{{- define "ranq.metadata" -}}
name: {{ include "ranq.partName" . }}
namespace: {{ .root.Release.Namespace | quote }}
labels:
  {{- include "ranq.selectorLabels" . | nindent 2 }}
  app.kubernetes.io/version: {{ .root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ .root.Release.Service }}
  helm.sh/chart: {{ printf "%s-%s" .root.Chart.Name .root.Chart.Version | replace "+" "_" }}
{{- end }}

{{/* Takes the chart's context and a component. */}}
{{- define "ranq.nameOf" -}}
{{ include "ranq.partName" (dict "root" (index . 0) "component" (index . 1)) }}
{{- end }}

{{/* Takes the values of redis or nats, and gives nothing for an external server. */}}
{{- define "ranq.bundled" -}}
{{ if not (or .url .urlKey) }}true{{ end }}
{{- end }}

{{/* Takes the chart's context and the values of auth, redis or nats. */}}
{{- define "ranq.secretName" -}}
{{ (index . 1).existingSecret | default (include "ranq.nameOf" (list (index . 0) "generated")) }}
{{- end }}

{{- define "ranq.image" -}}
{{ .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag }}{{ end }}
{{- end }}
