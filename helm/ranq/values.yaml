# docs/operations.md in the repository explains how to install and run this chart.

# No image has been published: build deploy/Dockerfile, push it, and name it here in full, with its registry.
image:
  repository: ranq
  # The default is the chart's appVersion.
  tag: ""
  # If set, it is used in place of the tag.
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

nameOverride: ""
fullnameOverride: ""

# Starts every key, subject and stream, so that installations can share servers.
prefix: ranq
# How long a finished job is kept; "0" is for ever.
retention: 168h
# How long a paused job is kept after its last change, with its answers; 0 is for ever.
pausedRetention: 0
# How many judges' errors on one question give it up.
maxAttempts: 6
# debug, info, warn or error.
logLevel: info

auth:
  # A Secret with the API's tokens. With none, the chart makes them once and keeps them across upgrades.
  # Tools that only render the chart, such as Argo CD, cannot keep them: give those every existingSecret.
  existingSecret: ""
  tokenKey: token
  # A token that can only lease and answer. Empty turns it off.
  judgeTokenKey: judge-token

webhooks:
  # The hosts that jobs' webhooks may call, each on any port unless one is given. With none, a job with a webhook is refused.
  hosts: []
  # A Secret with the signing secret, which the receivers need too. Make it with: openssl rand -base64 32
  existingSecret: ""
  secretKey: webhook-secret
  # The API's address as the receivers reach it, for the link to a large ranking. With none, the link is a path.
  apiURL: ""

# The jobs of /v1/rerank and /v2/rerank.
rerank:
  # The most documents in one question, from 2 to 50. 0 is 20 if the oracle has a judge of lists, and otherwise 2.
  listSize: 0
  # The most questions for one request; 0 is no limit.
  budget: 0
  # How long a request waits. An ingress in front must wait at least as long.
  timeout: 2m

# `ranq serve --no-worker`. Any replica can take any request.
api:
  replicas: 1
  autoscaling:
    enabled: false
    minReplicas: 2
    maxReplicas: 6
    # Percent of the requested CPU.
    targetCPUUtilization: 75
  podDisruptionBudget:
    enabled: true
    maxUnavailable: 1
  # How long work in hand may take once a pod is told to stop. Its grace period is 15 s longer.
  drainSeconds: 20
  resources:
    requests: {cpu: 100m, memory: 128Mi}
    limits: {memory: 2Gi}
  # These go into the pod as they are. worker and each oracle take them too.
  env: []
  envFrom: []
  volumes: []
  volumeMounts: []
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""
  # With none, replicas prefer different nodes.
  topologySpreadConstraints: []

# `ranq worker`.
worker:
  replicas: 1
  # Jobs that one worker advances at once.
  concurrency: 8
  # Bounds the planners that one worker keeps in memory, by their items together.
  cacheItems: 500000
  autoscaling:
    enabled: false
    minReplicas: 2
    maxReplicas: 10
    targetCPUUtilization: 75
    # With keda.enabled: waiting advances for each worker.
    targetBacklog: 50
  podDisruptionBudget:
    enabled: true
    maxUnavailable: 1
  drainSeconds: 20
  resources:
    requests: {cpu: 250m, memory: 256Mi}
    limits: {memory: 2Gi}

# One Deployment of `ranq oracle` for each entry, which needs a name and a judge, and may set anything in
# oracleDefaults. An oracle that people or HTTP judges serve needs no entry.
oracles: []
#  - name: default
#    judge: llm
#    llm:
#      baseURL: https://api.openai.com/v1
#      model: gpt-4o-mini
#      existingSecret: openai
#  - name: reviews
#    judge: command:python3 /app/judge.py
#    image: {repository: registry.example.com/review-judge, tag: "1"}

oracleDefaults:
  replicas: 1
  # Questions that one replica has at once.
  parallel: 16
  # What differs from `image`. A command judge needs an image of its own, with sh and ranq on the PATH.
  image: {}
  # For the judge llm. Give the other RANQ_LLM_* variables in env.
  llm:
    baseURL: ""
    model: ""
    # A Secret with the provider's key.
    existingSecret: ""
    apiKeyKey: api-key
    # A template that replaces the default prompt. The judge then takes lists only if it has a {{define "list"}}.
    prompt: ""
  autoscaling:
    enabled: false
    # May be 0 with keda.enabled.
    minReplicas: 1
    maxReplicas: 4
    targetCPUUtilization: 75
    # With keda.enabled: open questions for each replica. 0 means `parallel`.
    targetOpenQuestions: 0
  podDisruptionBudget:
    enabled: true
    maxUnavailable: 1
  # Make it longer than the slowest answer: a question still in hand at its end is asked again.
  drainSeconds: 60
  resources:
    requests: {cpu: 50m, memory: 64Mi}
    limits: {memory: 512Mi}

redis:
  # An external Redis: redis://, rediss://, redis+sentinel:// or redis+cluster://. Leave passwords out of it.
  # With neither url nor urlKey, the chart runs the bundled one.
  url: ""
  username: ""
  sentinelUsername: ""
  # The Secret that has the keys below; an empty key is not read. The bundled Redis gets a random password with none.
  existingSecret: ""
  passwordKey: redis-password
  sentinelPasswordKey: ""
  urlKey: ""
  tls:
    # A Secret with PEM files: an authority to trust, and a client's certificate and key. An empty key is not read.
    existingSecret: ""
    caKey: ca.crt
    certKey: ""
    privateKeyKey: ""
  # One server with an append-only file and no eviction. Jobs wait while it restarts.
  bundled:
    image: docker.io/library/redis:7.2-alpine
    # Past this, writes are refused. Keep it under half the memory limit, since rewriting the file forks.
    maxmemory: 1gb
    # everysec can lose a second's answers if the node loses power; always loses none, and is slower.
    appendfsync: everysec
    persistence:
      size: 4Gi
      storageClass: ""
    resources:
      requests: {cpu: 100m, memory: 256Mi}
      limits: {memory: 2560Mi}
    # It also takes podAnnotations, podLabels, nodeSelector, tolerations, affinity and priorityClassName.

nats:
  # External NATS servers with JetStream, with commas between. With neither url nor urlKey, the chart runs the bundled one.
  url: ""
  # Copies of each stream, on an external cluster.
  streamReplicas: 1
  # The bundled NATS calls its user ranq if this is empty.
  username: ""
  # The Secret that has the keys below. The bundled NATS gets a random password with none.
  existingSecret: ""
  # Read only when there is a user.
  passwordKey: nats-password
  tokenKey: ""
  # A .creds file.
  credsKey: ""
  urlKey: ""
  tls:
    existingSecret: ""
    caKey: ca.crt
    certKey: ""
    privateKeyKey: ""
  # One server with JetStream on disk.
  bundled:
    image: docker.io/library/nats:2.15-alpine
    persistence:
      size: 4Gi
      storageClass: ""
    resources:
      requests: {cpu: 100m, memory: 128Mi}
      limits: {memory: 1Gi}
    # It takes the same pod settings as the bundled Redis.

# The API's Service.
service:
  type: ClusterIP
  port: 8080
  annotations: {}

ingress:
  enabled: false
  className: ""
  host: ""
  # A kubernetes.io/tls Secret for the host.
  tlsSecret: ""
  annotations: {}

# For the Prometheus Operator.
serviceMonitor:
  enabled: false
  interval: 15s
  # Those that your Prometheus selects by. kube-prometheus-stack wants `release`, with the name of its own release.
  labels: {}

# Scales workers on the backlog, and oracles on their open questions, wherever autoscaling is enabled.
keda:
  enabled: false
  # The Prometheus that scrapes this release, such as http://prometheus-operated.monitoring:9090.
  prometheusURL: ""
  # PromQL matchers for this release's series. The default fits the ServiceMonitor.
  selector: ""
  # The name of a TriggerAuthentication and its modes, such as bearer, if Prometheus needs them.
  authenticationRef: ""
  authModes: ""

# Limits who may connect to the pods. Each list has NetworkPolicy peers. Outgoing traffic is not limited.
networkPolicy:
  enabled: false
  # With an empty list, anyone may.
  apiFrom: []
  metricsFrom: []
  # Who may besides ranq's own pods: services that use the Go client, and judges on NATS.
  redisFrom: []
  natsFrom: []

serviceAccount:
  # An existing account. With none, the chart makes one. ranq never calls Kubernetes, so no token is mounted.
  name: ""
  annotations: {}

# Whether the platform gives pods their user and group, and refuses others. If so, each 65532 below is left out.
# auto means true on OpenShift. Set it yourself where the chart is rendered without the cluster.
platformAssignsIDs: auto
# For every pod, the bundled servers included.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
