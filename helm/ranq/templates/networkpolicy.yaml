{{/* Takes a part with rules: each has a port, and peers unless anyone may connect. */}}
{{- define "ranq.networkPolicy" }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "ranq.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "ranq.selectorLabels" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    {{- range .rules }}
    - ports:
        - {port: {{ .port }}, protocol: TCP}
      {{- with .peers }}
      from:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    {{- end }}
{{- end }}

{{/* Takes the chart's context and components, and gives a peer that selects their pods. */}}
{{- define "ranq.peer" -}}
podSelector:
  matchLabels:
    {{- include "ranq.releaseLabels" (first .) | nindent 4 }}
  matchExpressions:
    - key: app.kubernetes.io/component
      operator: In
      values:
        {{- range last . }}
        - {{ include "ranq.fit" (list . 63) }}
        {{- end }}
{{- end }}

{{- with .Values.networkPolicy }}
{{- if .enabled }}
{{- $metrics := dict "port" 9090 "peers" .metricsFrom }}
{{- $callers := and .apiFrom (append .apiFrom (include "ranq.peer" (list $ (list "test")) | fromYaml)) }}
{{- include "ranq.networkPolicy" (dict "root" $ "component" "api" "rules" (list (dict "port" 8080 "peers" $callers) $metrics)) }}
{{- $oracles := list }}
{{- range $.Values.oracles }}
{{- $oracles = append $oracles (printf "oracle-%s" .name) }}
{{- end }}
{{- range prepend $oracles "worker" }}
{{- include "ranq.networkPolicy" (dict "root" $ "component" . "rules" (list $metrics)) }}
{{- end }}
{{- if include "ranq.bundled" $.Values.redis }}
{{- $peers := append .redisFrom (include "ranq.peer" (list $ (list "api" "worker")) | fromYaml) }}
{{- include "ranq.networkPolicy" (dict "root" $ "component" "redis" "rules" (list (dict "port" 6379 "peers" $peers))) }}
{{- end }}
{{- if include "ranq.bundled" $.Values.nats }}
{{- $peers := append .natsFrom (include "ranq.peer" (list $ (concat (list "api" "worker") $oracles)) | fromYaml) }}
{{- include "ranq.networkPolicy" (dict "root" $ "component" "nats" "rules" (list (dict "port" 4222 "peers" $peers))) }}
{{- end }}
{{- end }}
{{- end }}
