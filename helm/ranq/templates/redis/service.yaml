{{- if include "ranq.bundled" .Values.redis }}
{{- $part := dict "root" . "component" "redis" -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "ranq.metadata" $part | nindent 2 }}
spec:
  selector:
    {{- include "ranq.selectorLabels" $part | nindent 4 }}
  ports:
    - {name: redis, port: 6379, targetPort: redis}
{{- end }}
