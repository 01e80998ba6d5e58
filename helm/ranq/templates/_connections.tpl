{{/* Takes a variable's name, a Secret's name and a key. Gives nothing for an empty key. */}}
{{- define "ranq.secretEnv" -}}
{{- if index . 2 }}
- name: {{ index . 0 }}
  valueFrom:
    secretKeyRef: {name: {{ index . 1 | quote }}, key: {{ index . 2 | quote }}}
{{- end }}
{{- end }}

{{/* Takes a variable's name and a text. Gives nothing for an empty text. */}}
{{- define "ranq.env" -}}
{{- if index . 1 }}
- name: {{ index . 0 }}
  value: {{ index . 1 | quote }}
{{- end }}
{{- end }}

{{/* Takes redis or nats, and its tls values. */}}
{{- define "ranq.tlsEnv" -}}
{{- $server := index . 0 }}
{{- $tls := index . 1 }}
{{- if $tls.existingSecret }}
{{- range $variable, $key := dict "CA" $tls.caKey "CERT" $tls.certKey "KEY" $tls.privateKeyKey }}
{{- if $key }}
- name: RANQ_{{ upper $server }}_{{ $variable }}_FILE
  value: /etc/ranq/{{ $server }}-tls/{{ $key }}
{{- end }}
{{- end }}
{{- end }}
{{- end }}

{{- define "ranq.redisEnv" -}}
{{- $redis := .Values.redis }}
{{- $secret := include "ranq.secretName" (list . $redis) }}
{{- if include "ranq.bundled" $redis }}
{{- include "ranq.env" (list "RANQ_REDIS_URL" (printf "redis://%s:6379" (include "ranq.nameOf" (list . "redis")))) }}
{{- include "ranq.secretEnv" (list "RANQ_REDIS_PASSWORD" $secret $redis.passwordKey) }}
{{- else }}
{{- include "ranq.env" (list "RANQ_REDIS_URL" $redis.url) }}
{{- include "ranq.env" (list "RANQ_REDIS_USERNAME" $redis.username) }}
{{- include "ranq.env" (list "RANQ_REDIS_SENTINEL_USERNAME" $redis.sentinelUsername) }}
{{- if $redis.existingSecret }}
{{- include "ranq.secretEnv" (list "RANQ_REDIS_URL" $secret $redis.urlKey) }}
{{- include "ranq.secretEnv" (list "RANQ_REDIS_PASSWORD" $secret $redis.passwordKey) }}
{{- include "ranq.secretEnv" (list "RANQ_REDIS_SENTINEL_PASSWORD" $secret $redis.sentinelPasswordKey) }}
{{- end }}
{{- include "ranq.tlsEnv" (list "redis" $redis.tls) }}
{{- end }}
{{- end }}

{{- define "ranq.natsEnv" -}}
{{- $nats := .Values.nats }}
{{- $secret := include "ranq.secretName" (list . $nats) }}
{{- if include "ranq.bundled" $nats }}
{{- include "ranq.env" (list "RANQ_NATS_URL" (printf "nats://%s:4222" (include "ranq.nameOf" (list . "nats")))) }}
{{- include "ranq.env" (list "RANQ_NATS_USERNAME" ($nats.username | default "ranq")) }}
{{- include "ranq.secretEnv" (list "RANQ_NATS_PASSWORD" $secret $nats.passwordKey) }}
{{- else }}
{{- include "ranq.env" (list "RANQ_NATS_URL" $nats.url) }}
{{- include "ranq.env" (list "RANQ_NATS_REPLICAS" (int $nats.streamReplicas)) }}
{{- include "ranq.env" (list "RANQ_NATS_USERNAME" $nats.username) }}
{{- if $nats.existingSecret }}
{{- include "ranq.secretEnv" (list "RANQ_NATS_URL" $secret $nats.urlKey) }}
{{- include "ranq.secretEnv" (list "RANQ_NATS_PASSWORD" $secret (and $nats.username $nats.passwordKey)) }}
{{- include "ranq.secretEnv" (list "RANQ_NATS_TOKEN" $secret $nats.tokenKey) }}
{{- include "ranq.env" (list "RANQ_NATS_CREDS_FILE" (and $nats.credsKey (printf "/etc/ranq/nats-creds/%s" $nats.credsKey))) }}
{{- end }}
{{- include "ranq.tlsEnv" (list "nats" $nats.tls) }}
{{- end }}
{{- end }}

{{/* Takes a part. Gives the volumes that the chart mounts under /etc/ranq, as a map from name to source. */}}
{{- define "ranq.files" -}}
{{- $values := .root.Values }}
{{- range $server := .servers }}
{{- with (get $values $server).tls }}
{{- if .existingSecret }}
{{ $server }}-tls:
  secret:
    secretName: {{ .existingSecret | quote }}
    items:
      {{- range list .caKey .certKey .privateKeyKey | compact | uniq }}
      - {key: {{ quote . }}, path: {{ quote . }}}
      {{- end }}
{{- end }}
{{- end }}
{{- end }}
{{- with $values.nats.credsKey }}
nats-creds:
  secret:
    secretName: {{ $values.nats.existingSecret | quote }}
    items:
      - {key: {{ quote . }}, path: {{ quote . }}}
{{- end }}
{{- if .prompt }}
prompt:
  configMap:
    name: {{ include "ranq.partName" . }}
{{- end }}
{{- end }}
