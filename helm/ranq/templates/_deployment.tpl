{{/*
A Deployment of ranq. Besides a part's usual keys it takes args; env, as YAML; servers, those that it connects to;
and, for an oracle, prompt.
*/}}
{{- define "ranq.deployment" -}}
{{- $root := .root }}
{{- $values := .values }}
{{- $files := include "ranq.files" . | fromYaml }}
{{- $image := deepCopy $root.Values.image }}
{{- with $values.image }}
{{- /* The digest belongs to ranq's own repository and tag. */}}
{{- if or .repository .tag }}{{ $_ := set $image "digest" "" }}{{ end }}
{{- $image = mergeOverwrite $image . }}
{{- end }}
{{- $_ := set $image "tag" ($image.tag | default $root.Chart.AppVersion) -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "ranq.metadata" . | nindent 2 }}
spec:
  {{- if not $values.autoscaling.enabled }}
  replicas: {{ int $values.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 25%}
  selector:
    matchLabels:
      {{- include "ranq.selectorLabels" . | nindent 6 }}
  template:
    metadata:
      {{- include "ranq.podMetadata" (dict "root" $root "component" .component "values" $values "config" .prompt) | nindent 6 }}
    spec:
      {{- include "ranq.podSettings" . | nindent 6 }}
      {{- /* Besides the drain: 5 s for the API's preStop or for a judge to send its last answers, and a margin. */}}
      terminationGracePeriodSeconds: {{ add $values.drainSeconds 15 }}
      topologySpreadConstraints:
        {{- with $values.topologySpreadConstraints }}
        {{- toYaml . | nindent 8 }}
        {{- else }}
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "ranq.selectorLabels" . | nindent 14 }}
        {{- end }}
      containers:
        - name: ranq
          image: {{ include "ranq.image" $image | quote }}
          imagePullPolicy: {{ $image.pullPolicy }}
          command: [ranq]
          args: {{ toJson .args }}
          env:
            {{- include "ranq.deploymentEnv" . | trim | nindent 12 }}
          {{- with $values.envFrom }}
          envFrom:
            {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            - {name: metrics, containerPort: 9090}
            {{- if eq .component "api" }}
            - {name: http, containerPort: 8080}
          lifecycle:
            {{- /* Requests keep coming until the Service has dropped the pod. */}}
            preStop:
              sleep: {seconds: 5}
            {{- end }}
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            {{- toYaml $values.resources | nindent 12 }}
          securityContext:
            {{- toYaml $root.Values.securityContext | nindent 12 }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            {{- range $name, $_ := $files }}
            - {name: {{ $name }}, mountPath: /etc/ranq/{{ $name }}, readOnly: true}
            {{- end }}
            {{- with $values.volumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: tmp
          emptyDir: {}
        {{- range $name, $source := $files }}
        - name: {{ $name }}
          {{- toYaml $source | nindent 10 }}
        {{- end }}
        {{- with $values.volumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
{{- end }}

{{/* The user's variables replace the chart's, since server-side apply refuses a name that is there twice. */}}
{{- define "ranq.deploymentEnv" -}}
{{- $theirs := .values.env | default list }}
{{- $taken := dict }}
{{- range $theirs }}{{ $_ := set $taken .name true }}{{ end }}
{{- $ours := list }}
{{- range include "ranq.chartEnv" . | fromYamlArray }}
{{- if not (hasKey $taken .name) }}{{ $ours = append $ours . }}{{ end }}
{{- end }}
{{- concat $ours $theirs | toYaml }}
{{- end }}

{{- define "ranq.chartEnv" -}}
{{- include "ranq.env" (list "RANQ_PREFIX" .root.Values.prefix) }}
{{- include "ranq.env" (list "RANQ_LOG_LEVEL" .root.Values.logLevel) }}
{{- include "ranq.env" (list "RANQ_DRAIN" (printf "%ds" (int .values.drainSeconds))) }}
{{- include "ranq.env" (list "RANQ_METRICS_LISTEN" ":9090") }}
{{- range .servers }}
{{- include (printf "ranq.%sEnv" .) $.root }}
{{- end }}
{{- .env }}
{{- if ((.values.resources).limits).memory }}
{{- /* Go collects garbage harder as it nears the limit. */}}
- name: GOMEMLIMIT
  valueFrom:
    resourceFieldRef: {resource: limits.memory, divisor: "1"}
{{- end }}
{{- end }}
