{{- if include "ranq.bundled" .Values.nats }}
{{- $part := dict "root" . "component" "nats" -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "ranq.metadata" $part | nindent 2 }}
spec:
  selector:
    {{- include "ranq.selectorLabels" $part | nindent 4 }}
  ports:
    - {name: nats, port: 4222, targetPort: nats}
{{- end }}
