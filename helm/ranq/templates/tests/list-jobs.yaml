{{- $part := dict "root" . "component" "test" "values" (pick .Values.api "nodeSelector" "tolerations") -}}
apiVersion: v1
kind: Pod
metadata:
  {{- include "ranq.metadata" $part | nindent 2 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  {{- include "ranq.podSettings" $part | nindent 2 }}
  restartPolicy: Never
  containers:
    - name: ranq
      image: {{ include "ranq.image" (merge (deepCopy .Values.image) (dict "tag" .Chart.AppVersion)) | quote }}
      imagePullPolicy: {{ .Values.image.pullPolicy }}
      command: [ranq]
      args: [job, list]
      env:
        - name: RANQ_URL
          value: http://{{ include "ranq.nameOf" (list . "api") }}:{{ int .Values.service.port }}
        {{- include "ranq.secretEnv" (list "RANQ_TOKEN" (include "ranq.secretName" (list . .Values.auth)) .Values.auth.tokenKey) | trim | nindent 8 }}
      resources:
        requests: {cpu: 10m, memory: 32Mi}
        limits: {memory: 128Mi}
      securityContext:
        {{- toYaml .Values.securityContext | nindent 8 }}
