apiVersion: apps/v1
kind: Deployment
metadata:
  name: hwls-api
spec:
  replicas: 2
  # Older pods cannot use a store that newer ones have migrated. docs/operations.md has the steps of an upgrade.
  strategy: {type: Recreate}
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: hwls
      app.kubernetes.io/component: api
  template:
    metadata:
      labels: *labels
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      # The preStop delay, and then up to 30 s to finish requests.
      terminationGracePeriodSeconds: 55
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
            - {name: Hwls__Role, value: api}
            - {name: Hwls__Jobs__Store, value: postgres}
            - name: ConnectionStrings__Jobs
              valueFrom:
                secretKeyRef: {name: hwls, key: connection-string}
            - name: Hwls__ApiKeys
              valueFrom:
                secretKeyRef: {name: hwls, key: api-keys}
          resources:
            requests: {cpu: "1", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          # A pod is told to stop while requests are still routed to it, so it goes on answering until they are not.
          lifecycle:
            preStop:
              exec: {command: [sleep, "10"]}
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
---
apiVersion: v1
kind: Service
metadata:
  name: hwls
spec:
  selector:
    app.kubernetes.io/name: hwls
    app.kubernetes.io/component: api
  ports:
    - {name: http, port: 80, targetPort: http}
