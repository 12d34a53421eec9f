# Turns on tokens and TLS, from the secrets pghi-tokens and pghi-tls. New pods wait for those.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - path: deployment.yaml
  - target: {kind: Service, name: pghi}
    patch: |
      - {op: replace, path: /spec/ports/0/appProtocol, value: https}
      - {op: replace, path: /spec/ports/1/appProtocol, value: https}
