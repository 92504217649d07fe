apiVersion: batch/v1
kind: Job
metadata:
  name: audit
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  backoffLimit: 16
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: pngdsig
          image: registry.example/pngdsig # your own image, with pngdsig and a shell
          command: [sh, -c]
          args:
            - |
              shard=$((JOB_COMPLETION_INDEX + 1)) # Kubernetes counts from 0
              pngdsig verify --trust /audit/root.pem --at 2026-06-01 /archive \
                --shard "$shard/8" -o "/audit/$shard.jsonl" --resume >/dev/null
              tail -n 1 "/audit/$shard.jsonl" | grep -q '^{"summary"'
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
