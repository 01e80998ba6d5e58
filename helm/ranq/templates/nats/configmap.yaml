{{- define "ranq.natsConfig" -}}
listen: "0.0.0.0:4222"
http: "0.0.0.0:8222"
jetstream {
  store_dir: "/data"
}
authorization {
  user: {{ .Values.nats.username | default "ranq" | quote }}
  password: $QUOTED_PASSWORD
}
{{- end }}

{{- if include "ranq.bundled" .Values.nats }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "ranq.metadata" (dict "root" . "component" "nats") | nindent 2 }}
data:
  nats.conf: |
    {{- include "ranq.natsConfig" . | nindent 4 }}
{{- end }}
