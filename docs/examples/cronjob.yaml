# Needs an image with fit on its PATH, and the claims "dumps" and "queuefit-results".
apiVersion: v1
kind: ConfigMap
metadata:
  name: queuefit
data:
  nightly.yaml: |
    out: /results
    jobs:
      - name: support
        files: /dumps/calls-%Y-%m-%d.csv.gz
        input:
          zone: Europe/Paris
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: queuefit
spec:
  schedule: "30 3 * * *"
  timeZone: Europe/Paris
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      # A retry computes only the jobs that have no results yet.
      backoffLimit: 2
      activeDeadlineSeconds: 10800
      template:
        spec:
          restartPolicy: Never
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            fsGroup: 65532
          containers:
            - name: fit
              image: registry.example.com/queuefit:latest
              command: [fit, batch, /etc/queuefit/nightly.yaml, --log, json]
              resources:
                requests: {cpu: "2", memory: 4Gi}
                limits: {memory: 4Gi}
              volumeMounts:
                - {name: settings, mountPath: /etc/queuefit}
                - {name: dumps, mountPath: /dumps, readOnly: true}
                - {name: results, mountPath: /results}
          volumes:
            - {name: settings, configMap: {name: queuefit}}
            - {name: dumps, persistentVolumeClaim: {claimName: dumps}}
            - {name: results, persistentVolumeClaim: {claimName: queuefit-results}}
