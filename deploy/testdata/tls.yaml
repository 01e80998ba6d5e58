# External servers that want client certificates.
redis:
  username: ranq
  existingSecret: servers
  urlKey: redis-url
  tls: {existingSecret: client, certKey: tls.crt, privateKeyKey: tls.key}
nats:
  url: tls://nats.data:4222
  existingSecret: servers
  tokenKey: nats-token
  tls: {existingSecret: client, certKey: tls.crt, privateKeyKey: tls.key}
oracles: [{name: default, judge: "column:value"}]
serviceAccount: {name: own}
podSecurityContext: {runAsUser: null, runAsGroup: null, fsGroup: null}
