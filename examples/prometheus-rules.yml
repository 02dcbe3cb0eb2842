# Alert rules for loomdex's /metrics. Add this file to rule_files in prometheus.yml, and scrape loomdex as the job
# "loomdex". The rules about nodes fire for every node: to watch only yours, add a selector such as {node=~"7|42"}.
groups:
  - name: loomdex-index
    rules:
      - alert: LoomdexDown
        expr: up{job="loomdex"} == 0 or loomdex_database_up == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: loomdex or its database does not answer, so no node is being watched.

      - alert: LoomdexBehind
        expr: loomdex_ready == 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The index does not follow the chain, so the figures of nodes are old. Run loomdex status.

  - name: loomdex-nodes
    rules:
      - alert: NodeMissingDuties
        expr: loomdex_node_missing_duties == 1 and loomdex_node_active == 1
        labels:
          severity: critical
        annotations:
          summary: Node {{ $labels.node }} is missing its duties.

      # A reorganisation can lower this counter. increase() would take that for a reset, and report a jump.
      - alert: NodeMissesOften
        expr: >
          loomdex_node_duties_missed_total - loomdex_node_duties_missed_total offset 1d > 5
          and
          loomdex_node_duties_missed_total - loomdex_node_duties_missed_total offset 1d
          > 0.05 * (loomdex_node_duties_done_total - loomdex_node_duties_done_total offset 1d)
        labels:
          severity: warning
        annotations:
          summary: Node {{ $labels.node }} missed {{ $value }} duties in the last day.

      - alert: NodeNearBenchmark
        expr: loomdex_node_benchmark_misses_left < 5 and loomdex_node_below_benchmark == 0
        labels:
          severity: warning
        annotations:
          summary: Node {{ $labels.node }} can miss only {{ $value }} more before it is below the benchmark.

      - alert: NodeBelowBenchmark
        expr: loomdex_node_below_benchmark == 1
        labels:
          severity: critical
        annotations:
          summary: Node {{ $labels.node }} is below the benchmark.

      - alert: NodeLeftActiveSet
        expr: loomdex_node_active == 0 and loomdex_node_active offset 1h == 1
        labels:
          severity: critical
        annotations:
          summary: Node {{ $labels.node }} has left the active set.
