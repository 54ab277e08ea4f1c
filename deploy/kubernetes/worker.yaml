apiVersion: apps/v1
kind: Deployment
metadata:
  name: hwls-worker
spec:
  replicas: 2
  # Older pods cannot use a store that newer ones have migrated. docs/operations.md has the steps of an upgrade.
  strategy: {type: Recreate}
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: hwls
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels: *labels
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      # The service takes up to 30 s to finish requests and hand back its jobs.
      terminationGracePeriodSeconds: 45
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: hwls
          image: hwls
          ports:
            - {name: http, containerPort: 8080}
          env:
            - {name: Hwls__Role, value: worker}
            - {name: Hwls__Jobs__Store, value: postgres}
            - name: ConnectionStrings__Jobs
              valueFrom:
                secretKeyRef: {name: hwls, key: connection-string}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          # A pod migrates the store before it listens. An hour allows for three times Jobs:MaxStoredBytes.
          startupProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 2
            failureThreshold: 1800
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
