# Pods of this namespace may call, and so may those of any that has the label pghi/callers=true.
# Only the namespace monitoring may read the metrics. The server itself calls nobody.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: pghi
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: pghi
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels:
              pghi/callers: "true"
      ports:
        - port: grpc
        - port: web
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports:
        - port: http
