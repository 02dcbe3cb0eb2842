import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { findProgram } from '../support/programs.js';

const PROMTOOL = findProgram(['promtool']);
const RULES = join(import.meta.dirname, '../../examples/prometheus-rules.yml');

function expectPassed(...args: string[]) {
  const { status, stdout, stderr } = spawnSync(PROMTOOL!, args, { encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
}

describe.skipIf(!PROMTOOL)("the example rules (needs promtool, from Debian's prometheus)", () => {
  it('are valid', () => expectPassed('check', 'rules', RULES));

  it('fire for a node in trouble, and not for one that is well or whose counter a reorganisation lowered', () => {
    // One value every five minutes, for 28 hours. Node 1 is well, node 2 fails at the end, and node 3 leaves.
    const series = {
      loomdex_database_up: '1x299 0x35',
      loomdex_ready: '1x299 0x35',
      'loomdex_node_active{node="1"}': '1x335',
      'loomdex_node_active{node="2"}': '1x335',
      'loomdex_node_active{node="3"}': '1x311 0x23',
      'loomdex_node_missing_duties{node="1"}': '0x335',
      'loomdex_node_missing_duties{node="2"}': '0x287 1x47',
      'loomdex_node_duties_missed_total{node="1"}': '40x251 39x83',
      'loomdex_node_duties_missed_total{node="2"}': '0x287 4+0.25x47',
      'loomdex_node_duties_done_total{node="1"}': '0+0.5x335',
      'loomdex_node_duties_done_total{node="2"}': '0+0.5x287 144x47',
      'loomdex_node_below_benchmark{node="1"}': '0x335',
      'loomdex_node_below_benchmark{node="2"}': '0x335',
      'loomdex_node_below_benchmark{node="3"}': '1x335',
      'loomdex_node_benchmark_misses_left{node="1"}': '14x335',
      'loomdex_node_benchmark_misses_left{node="2"}': '2x335',
      'loomdex_node_benchmark_misses_left{node="3"}': '0x335',
    };
    const firing = (...labels: string[]) => labels.map((each) => ({ labels: `{${each}}`, value: 1 }));
    const expr = 'count by (alertname, node) (ALERTS{alertstate="firing"})';
    const test = {
      interval: '5m',
      input_series: Object.entries(series).map(([name, values]) => ({ series: name, values })),
      promql_expr_test: [
        {
          expr,
          eval_time: '20h',
          exp_samples: firing(
            'alertname="NodeNearBenchmark",node="2"',
            'alertname="NodeBelowBenchmark",node="3"',
          ),
        },
        {
          expr,
          eval_time: '26h30m',
          exp_samples: firing(
            'alertname="LoomdexDown"',
            'alertname="LoomdexBehind"',
            'alertname="NodeMissingDuties",node="2"',
            'alertname="NodeMissesOften",node="2"',
            'alertname="NodeNearBenchmark",node="2"',
            'alertname="NodeBelowBenchmark",node="3"',
            'alertname="NodeLeftActiveSet",node="3"',
          ),
        },
      ],
    };
    const file = join(scratchFolder(), 'test.yml');
    writeFileSync(file, JSON.stringify({ rule_files: [RULES], evaluation_interval: '5m', tests: [test] }));
    expectPassed('test', 'rules', file);
  });
});
