{{- define "ranq.workerEnv" -}}
{{- include "ranq.env" (list "RANQ_WORKER_CONCURRENCY" (int .Values.worker.concurrency)) }}
{{- include "ranq.env" (list "RANQ_CACHE_ITEMS" (int .Values.worker.cacheItems)) }}
{{- include "ranq.env" (list "RANQ_MAX_ATTEMPTS" (int .Values.maxAttempts)) }}
{{- include "ranq.env" (list "RANQ_RETENTION" (toString .Values.retention)) }}
{{- with .Values.pausedRetention }}
{{- include "ranq.env" (list "RANQ_PAUSED_RETENTION" (toString .)) }}
{{- end }}
{{- if (.Values.webhooks).hosts }}
{{- include "ranq.env" (list "RANQ_WEBHOOK_HOSTS" (join "," .Values.webhooks.hosts)) }}
{{- include "ranq.secretEnv" (list "RANQ_WEBHOOK_SECRET" .Values.webhooks.existingSecret (.Values.webhooks.secretKey | default "webhook-secret")) }}
{{- include "ranq.env" (list "RANQ_URL" .Values.webhooks.apiURL) }}
{{- end }}
{{- end }}

{{- $part := dict "root" . "component" "worker" "values" .Values.worker "servers" (list "redis" "nats") }}
{{- $_ := set $part "args" (list "worker") }}
{{- $_ := set $part "env" (include "ranq.workerEnv" .) }}
{{- $_ := set $part "query" (printf "max(ranq_backlog{%s})" (include "ranq.series" .)) }}
{{- $_ := set $part "target" .Values.worker.autoscaling.targetBacklog }}
{{ include "ranq.deployment" $part }}
{{- include "ranq.autoscaler" $part }}
{{- include "ranq.disruptionBudget" $part }}
