apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [shim.yaml, proxy.yaml]
configMapGenerator:
  - {name: sdp-gateway, files: [gateway.yaml]}
# Set newName to where you have pushed the image that docker/build makes.
images:
  - {name: sdp, newName: sdp}
