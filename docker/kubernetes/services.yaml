# This one balances connections, so one client stays with one replica.
apiVersion: v1
kind: Service
metadata:
  name: pghi
spec:
  selector:
    app.kubernetes.io/name: pghi
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
    - {name: web, port: 8080, targetPort: web, appProtocol: http}
---
# With pghi-headless:50051 the clients see every replica, and balance each call.
apiVersion: v1
kind: Service
metadata:
  name: pghi-headless
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: pghi
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: http, port: 9090, targetPort: http}
