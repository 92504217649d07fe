# An audit as an Indexed Job of 8 shards. It needs two volumes: the archive, and a shared one that holds
# root.pem and takes the parts. User 65532 must be able to read the first and write to the second.
#
# Begin each audit with no parts on that volume: one with the same validation time is resumed, and one
# with another time makes its pod fail. Once all pods have succeeded, merge the parts:
#
#   pngdsig report /audit/*.jsonl -o audit.html
#
# The tests run the Job's arguments for each index. It has not been run on a cluster.
apiVersion: batch/v1
kind: Job
metadata:
  name: audit
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  backoffLimit: 16
  podReplacementPolicy: Failed # A pod that is still ending may be writing its part.
  template:
    spec:
      restartPolicy: Never
      securityContext: {runAsNonRoot: true}
      containers:
        - name: pngdsig
          image: registry.example/pngdsig # built from the Containerfile beside this one
          args:
            - verify
            - /archive
            - --trust=/audit/root.pem
            - --at=2026-06-01
            - --shard=$(INDEX)/8
            - --shard-from-zero
            - --jobs=2 # as requested below; a pod with no CPU limit sees all the cores of its node
            - --output=/audit/$(INDEX).jsonl
            - --resume
            - --exit-zero
          env:
            - name: INDEX
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          resources:
            requests: {cpu: "2", memory: 256Mi}
          volumeMounts:
            - {name: archive, mountPath: /archive, readOnly: true}
            - {name: audit, mountPath: /audit}
      volumes:
        - name: archive
          persistentVolumeClaim: {claimName: archive, readOnly: true}
        - name: audit
          persistentVolumeClaim: {claimName: audit} # ReadWriteMany
