# The gateway's settings, for both compose.yaml and kustomization.yaml. Put your own sites here.
state-dir: /var/lib/sdp
sites:
  - name: registry.example.org
    url: https://registry.example.org
    kind: oci
  - name: pypi
    url: https://pypi.example.org
    kind: pypi
    follow: files.example.org
  - name: npm
    url: https://npm.example.org
    kind: npm
  - name: debian
    url: http://deb.example.org/debian
    kind: apt
  - name: releases
    url: https://downloads.example.org
