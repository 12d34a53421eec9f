apiVersion: apps/v1
kind: Deployment
metadata:
  name: pghi
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: pghi
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/name: pghi
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      automountServiceAccountToken: false
      # Service links are PGHI_* variables too.
      enableServiceLinks: false
      # More than the drain time and the grace period together.
      terminationGracePeriodSeconds: 40
      # A cluster that is too small for the spread still runs all replicas.
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: pghi
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: pghi
          image: pghi
          env:
            - {name: PGHI_DRAIN_SECONDS, value: "5"}
            - {name: PGHI_GRACE_SECONDS, value: "25"}
            - {name: PGHI_WEB_LISTEN, value: "0.0.0.0:8080"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: web, containerPort: 8080}
            - {name: http, containerPort: 9090}
          # The server takes its workers and its memory budget from these limits.
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "2", memory: 2Gi}
          # HTTP, because Kubernetes' gRPC probes cannot speak TLS.
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            # A frozen replica leaves both services within about six seconds...
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 2
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            # ...and is replaced soon after. It would not hear SIGTERM, so it gets no long grace.
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 3
            terminationGracePeriodSeconds: 1
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
