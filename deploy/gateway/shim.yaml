# The gateway. Its volume keeps its key, seals and table, so that a restart costs the uplink nothing.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sdp-gateway
spec:
  serviceName: sdp-gateway
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: sdp-gateway}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sdp-gateway}
    spec:
      automountServiceAccountToken: false
      # Kubernetes would otherwise set SDP_* variables for the services here, and SDP reads those as options.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: shim
          image: sdp
          imagePullPolicy: IfNotPresent
          args: [server, --config=/etc/sdp/gateway.yaml]
          ports:
            - {name: http, containerPort: 8080}
          volumeMounts:
            - {name: settings, mountPath: /etc/sdp, readOnly: true}
            - {name: state, mountPath: /var/lib/sdp}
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
        - name: settings
          configMap: {name: sdp-gateway}
  volumeClaimTemplates:
    - metadata: {name: state}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 6Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: sdp-gateway
spec:
  # Headless, so that nothing translates the addresses under which proxies are listed.
  clusterIP: None
  selector: {app.kubernetes.io/name: sdp-gateway}
  ports:
    - {name: http, port: 8080, targetPort: http}
