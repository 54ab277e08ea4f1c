# Needs a PostgreSQL database, and a secret named hwls with the keys connection-string and api-keys.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - api.yaml
  - worker.yaml
images:
  # Set newName to where you pushed the image.
  - name: hwls
    newTag: 1.1.0
