# Point the image at your registry, make the two secrets, and apply this folder:
#   kubectl create secret generic pghi-tokens --from-file=tokens=tokens.txt
#   kubectl create secret tls pghi-tls --cert=server.pem --key=server.key
#   kubectl apply -k docker/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - services.yaml
  - scaling.yaml
  - network.yaml
# Without this, the server asks for no token and speaks plain text, as a service mesh may want.
components:
  - secrets
images:
  - name: pghi
    newName: pghi
    newTag: 1.1.0
