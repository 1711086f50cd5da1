# Alerting rules for a Prometheus job named "chiaro".
groups:
  - name: chiaro
    rules:
      - alert: ChiaroIsDown
        expr: up{job="chiaro"} == 0
        for: 2m
      - alert: ChiaroKeepsRestarting
        expr: changes(process_start_time_seconds{job="chiaro"}[30m]) > 2
      - alert: ChiaroDrawsOnTheCpu
        expr: chiaro_software == 1
      - alert: ChiaroIsHeldByOneStep
        expr: chiaro_step_seconds > 120
      - alert: ChiaroHasInternalErrors
        expr: increase(chiaro_errors_total{code="INTERNAL"}[15m]) > 0
      - alert: ChiaroViewsAreWaiting
        expr: histogram_quantile(0.9, rate(chiaro_queue_seconds_bucket{kind="quick"}[5m])) > 0.25
        for: 10m
      - alert: ChiaroNearsItsDiskQuota
        expr: >
          chiaro_stored_blob_bytes + chiaro_stored_scene_bytes
          > ignoring(name) (0.9 * chiaro_limit{name="disk_bytes"})
      - alert: ChiaroDiskIsNearlyFull
        expr: chiaro_disk_free_bytes < 0.05 * chiaro_disk_size_bytes
        for: 10m
      - alert: ChiaroCannotStoreWork
        expr: chiaro_disk_full == 1
      - alert: ChiaroHasNoRecentBackup
        expr: time() - chiaro_last_backup_time_seconds > 36 * 3600
        for: 1h
      - alert: ChiaroCertificateExpires
        expr: chiaro_certificate_expiry_time_seconds - time() < 14 * 86400
