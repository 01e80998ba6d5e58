{{- if include "ranq.bundled" .Values.nats }}
{{- $values := .Values.nats.bundled }}
{{- $part := dict "root" . "component" "nats" "values" $values "config" (include "ranq.natsConfig" .) -}}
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
        - name: nats
          image: {{ $values.image | quote }}
          command: [nats-server]
          args: [--config, /etc/nats-config/nats.conf]
          env:
            {{- include "ranq.secretEnv" (list "PASSWORD" (include "ranq.secretName" (list . .Values.nats)) .Values.nats.passwordKey) | trim | nindent 12 }}
            {{- /* NATS parses a variable as configuration, and would take a bare 1k… for a number. */}}
            - name: QUOTED_PASSWORD
              value: "'$(PASSWORD)'"
          ports:
            - {name: nats, containerPort: 4222}
            - {name: monitor, containerPort: 8222}
          startupProbe:
            httpGet: {path: /healthz, port: monitor}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: "/healthz?js-enabled-only=true", port: monitor}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: "/healthz?js-server-only=true", port: monitor}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            {{- toYaml $values.resources | nindent 12 }}
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: config, mountPath: /etc/nats-config, readOnly: true}
      volumes:
        - name: config
          configMap:
            name: {{ include "ranq.partName" $part }}
  volumeClaimTemplates:
    {{- include "ranq.dataClaim" $values.persistence | nindent 4 }}
{{- end }}
