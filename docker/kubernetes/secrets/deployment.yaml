apiVersion: apps/v1
kind: Deployment
metadata:
  name: pghi
spec:
  template:
    spec:
      securityContext:
        fsGroup: 65532
      containers:
        - name: pghi
          env:
            - {name: PGHI_TOKEN_FILE, value: /secrets/tokens/tokens}
            - {name: PGHI_TLS_CERT, value: /secrets/tls/tls.crt}
            - {name: PGHI_TLS_KEY, value: /secrets/tls/tls.key}
          # Whole folders, since Kubernetes renews no file that is mounted by itself.
          volumeMounts:
            - {name: tokens, mountPath: /secrets/tokens, readOnly: true}
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
      volumes:
        - name: tokens
          secret: {secretName: pghi-tokens, defaultMode: 0440}
        - name: tls
          secret: {secretName: pghi-tls, defaultMode: 0440}
