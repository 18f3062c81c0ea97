# A proxy on every node's own network. containerd reaches it at 127.0.0.1:3128 (see hosts.toml), and pods at their
# node's address, which is status.hostIP.
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: sdp-mirror
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: sdp-mirror}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sdp-mirror}
    spec:
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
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
          args: [proxy, "--gateway=http://sdp-gateway:8080", "--listen=:3128", --cache-dir=/var/cache/sdp, --cache-size=20GiB]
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
          emptyDir: {sizeLimit: 24Gi}
