{{- $part := dict "root" . "component" "api" -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "ranq.metadata" $part | nindent 2 }}
  {{- with .Values.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "ranq.selectorLabels" $part | nindent 4 }}
  ports:
    - {name: http, port: {{ int .Values.service.port }}, targetPort: http}
