apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: pghi
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: pghi}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: pghi
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: pghi
