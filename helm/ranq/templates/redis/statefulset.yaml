{{- if include "ranq.bundled" .Values.redis }}
{{- $values := .Values.redis.bundled }}
{{- $part := dict "root" . "component" "redis" "values" $values -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "ranq.metadata" $part | nindent 2 }}
spec:
  replicas: 1
  serviceName: {{ include "ranq.partName" $part }}
  selector:
    matchLabels:
      {{- include "ranq.selectorLabels" $part | nindent 6 }}
  template:
    metadata:
      {{- include "ranq.podMetadata" $part | nindent 6 }}
    spec:
      {{- include "ranq.podSettings" $part | nindent 6 }}
      containers:
        - name: redis
          image: {{ $values.image | quote }}
          command: [redis-server]
          args:
            - --port
            - "6379"
            - --requirepass
            - $(REDISCLI_AUTH)
            - --dir
            - /data
            - --appendonly
            - "yes"
            - --appendfsync
            - {{ $values.appendfsync | quote }}
            - --save
            - ""
            - --maxmemory
            - {{ $values.maxmemory | quote }}
            - --maxmemory-policy
            - noeviction
          env:
            {{- include "ranq.secretEnv" (list "REDISCLI_AUTH" (include "ranq.secretName" (list . .Values.redis)) .Values.redis.passwordKey) | trim | nindent 12 }}
          ports:
            - {name: redis, containerPort: 6379}
          {{- /* It listens at once, but answers only when it has loaded its file. */}}
          livenessProbe:
            tcpSocket: {port: redis}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            exec:
              command: [redis-cli, -e, -p, "6379", ping]
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            {{- toYaml $values.resources | nindent 12 }}
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    {{- include "ranq.dataClaim" $values.persistence | nindent 4 }}
{{- end }}
