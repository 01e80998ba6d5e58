{{- $keys := list }}
{{- if not .Values.auth.existingSecret }}
{{- $keys = list .Values.auth.tokenKey .Values.auth.judgeTokenKey | compact }}
{{- end }}
{{- range list .Values.redis .Values.nats }}
{{- if and (include "ranq.bundled" .) (not .existingSecret) }}
{{- $keys = append $keys .passwordKey }}
{{- end }}
{{- end }}

{{- if $keys }}
{{- $part := dict "root" . "component" "generated" }}
{{- $stored := (lookup "v1" "Secret" .Release.Namespace (include "ranq.partName" $part)).data | default dict -}}
apiVersion: v1
kind: Secret
metadata:
  {{- include "ranq.metadata" $part | nindent 2 }}
type: Opaque
data:
  {{- range uniq $keys }}
  {{ quote . }}: {{ get $stored . | default (randAlphaNum 40 | b64enc) | quote }}
  {{- end }}
{{- end }}
