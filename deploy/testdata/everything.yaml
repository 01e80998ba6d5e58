# Every option that goes with the bundled servers.
image:
  repository: registry.example.com/ranq
  digest: sha256:0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef
imagePullSecrets: [{name: registry}]
prefix: team_a
retention: 0
pausedRetention: 720h
maxAttempts: 3
logLevel: debug
auth: {existingSecret: own, tokenKey: api, judgeTokenKey: judges}
webhooks: {hosts: [shop.example.com, "[::1]:8443"], existingSecret: own, secretKey: hooks, apiURL: "http://ranq-api:80"}
rerank: {listSize: 10, budget: 2000000, timeout: 45s}
api:
  autoscaling: {enabled: true}
  podDisruptionBudget: {maxUnavailable: 25%}
  env: [{name: RANQ_LOG_LEVEL, value: warn}]
  envFrom: [{configMapRef: {name: proxy, optional: true}}]
  volumes: [{name: scratch, emptyDir: {}}]
  volumeMounts: [{name: scratch, mountPath: /scratch}]
  podAnnotations: {example.com/note: "1"}
  podLabels: {team: a}
  nodeSelector: {kubernetes.io/os: linux}
  tolerations: [{key: spot, operator: Exists}]
  affinity:
    nodeAffinity:
      requiredDuringSchedulingIgnoredDuringExecution:
        nodeSelectorTerms: [{matchExpressions: [{key: pool, operator: In, values: [apps]}]}]
  priorityClassName: high
  topologySpreadConstraints: [{maxSkew: 1, topologyKey: topology.kubernetes.io/zone, whenUnsatisfiable: DoNotSchedule}]
worker:
  cacheItems: 2000000
  drainSeconds: 40
  autoscaling: {enabled: true, targetBacklog: 20}
oracleDefaults:
  parallel: 4
oracles:
  - name: default
    judge: llm
    llm:
      baseURL: https://api.openai.com/v1
      model: small
      existingSecret: own
      prompt: |
        Which is the "lower" number?
        {{.A}} {{.B}}
    env: [{name: RANQ_LLM_TEMPERATURE, value: "0"}]
    autoscaling: {enabled: true, minReplicas: 0}
  - name: By_Value
    judge: column:value
    replicas: 3
    image: {repository: registry.example.com/judge, tag: "2"}
    podDisruptionBudget: {enabled: false}
redis:
  existingSecret: own
  bundled:
    appendfsync: always
    persistence: {size: 10Gi, storageClass: fast}
    nodeSelector: {disk: ssd}
nats:
  username: judge
  existingSecret: own
  bundled:
    podAnnotations: {example.com/note: "1"}
service: {type: LoadBalancer, port: 80, annotations: {example.com/internal: "true"}}
ingress: {enabled: true, className: web, host: ranq.example.com, tlsSecret: ranq-tls, annotations: {example.com/body: 320m}}
serviceMonitor: {enabled: true, labels: {release: monitoring}}
keda: {enabled: true, prometheusURL: "http://prometheus.monitoring:9090", authenticationRef: prometheus, authModes: bearer}
networkPolicy:
  enabled: true
  apiFrom: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: ingress}}}]
  metricsFrom: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}}]
  redisFrom: [{podSelector: {matchLabels: {app: shop}}}]
  natsFrom: [{podSelector: {matchLabels: {app: judge}}}]
serviceAccount: {annotations: {example.com/role: ranq}}
