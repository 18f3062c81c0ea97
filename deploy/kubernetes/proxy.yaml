# A proxy on every node. Pods use it with http_proxy=http://sdp-proxy:3128, and proxies reach each other by pod address.
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: sdp-proxy
spec:
  # The Service sends only to the node's own proxy, so the new one must be ready before the old one stops.
  updateStrategy:
    type: RollingUpdate
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels: {app.kubernetes.io/name: sdp-proxy}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sdp-proxy}
    spec:
      # For the same reason, a node with a taint needs a proxy like any other.
      tolerations:
        - operator: Exists
      automountServiceAccountToken: false
      # Kubernetes would otherwise set SDP_* variables for the services here, and SDP reads those as options.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: proxy
          image: sdp
          imagePullPolicy: IfNotPresent
          args: [proxy, "--listen=:3128", --cache-dir=/var/cache/sdp, --cache-size=10GiB]
          ports:
            - {name: clients, containerPort: 3128}
            - {name: peers, containerPort: 3129}
          volumeMounts:
            - {name: cache, mountPath: /var/cache/sdp}
          startupProbe:
            exec: {command: [/opt/sdp/healthcheck]}
            periodSeconds: 2
            timeoutSeconds: 4
            failureThreshold: 60
          livenessProbe:
            exec: {command: [/opt/sdp/healthcheck]}
            timeoutSeconds: 4
          # Nodes go on sending to a pod for a moment after it is told to stop.
          lifecycle:
            preStop:
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 100m, memory: 512Mi}
            limits: {memory: 768Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
      volumes:
        # --cache-size counts bodies alone; the rest is for their heads and for the file system's blocks.
        - name: cache
          emptyDir: {sizeLimit: 13Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: sdp-proxy
spec:
  selector: {app.kubernetes.io/name: sdp-proxy}
  internalTrafficPolicy: Local
  ports:
    - {name: clients, port: 3128, targetPort: clients}
