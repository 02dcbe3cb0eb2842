import type { ParticipationFigures } from '../rules/participation.js';
import { round } from '../rules/rounding.js';
import { formatWindow } from '../rules/window.js';
import { readParticipation } from '../store/figures/participation.js';
import { formatTable } from '../support/table.js';
import { type Json, jsonFile } from './format/json.js';
import { float } from './format/literal.js';
import type { File } from './output.js';
import { simulatedMark, type Source } from './source.js';

interface Measure {
  readonly label: string;
  readonly key: string;
  readonly of: (figures: ParticipationFigures) => number | null;
  /** For all but the counts: the key of its change in the file. */
  readonly deltaKey?: string;
}

const MEASURES: readonly Measure[] = [
  { label: 'Epochs assigned', key: 'epochs_assigned', of: (figures) => figures.epochsAssigned },
  { label: 'Epochs with a batch', key: 'epochs_with_submissions', of: (figures) => figures.epochsSubmitted },
  {
    label: 'Completion, %',
    key: 'completion_pct',
    of: (figures) => figures.submittedRate,
    deltaKey: 'completion_pct_points',
  },
  {
    label: 'Missed, %',
    key: 'missed_pct',
    of: (figures) => figures.missedRate,
    deltaKey: 'missed_pct_points',
  },
  {
    label: 'Median latency, s',
    key: 'median_latency_s',
    of: ({ latency }) => latency?.median ?? null,
    deltaKey: 'median_latency_s',
  },
  {
    label: 'p95 latency, s',
    key: 'p95_latency_s',
    of: ({ latency }) => latency?.p95 ?? null,
    deltaKey: 'p95_latency_s',
  },
];

/** Two windows side by side, as a file and as a table. */
export async function compareWindows(
  baseline: Source,
  window: Source,
): Promise<{ file: File; table: string }> {
  const first = await readParticipation(baseline.session, baseline.window);
  const second = await readParticipation(window.session, window.window);
  const rows = MEASURES.map((measure) => {
    const [before, after] = [measure.of(first), measure.of(second)];
    // No figure has more than four places, so this only takes off the error of the subtraction.
    return {
      ...measure,
      before,
      after,
      delta: before === null || after === null ? null : round(after - before, 4),
    };
  });
  const side = (which: 'before' | 'after'): Json =>
    Object.fromEntries(rows.map((row) => [row.key, row.deltaKey ? float(row[which]) : row[which]]));
  const [baselineDays, days] = [formatWindow(baseline.window), formatWindow(window.window)];
  const content = jsonFile({
    baseline_days: baselineDays,
    compare_days: days,
    baseline: side('before'),
    compare: side('after'),
    delta: Object.fromEntries(
      rows.flatMap(({ deltaKey, delta }) => (deltaKey ? [[deltaKey, float(delta)]] : [])),
    ),
    ...simulatedMark(window),
  });
  const table = formatTable(
    ['', `Days ${baselineDays}`, `Days ${days}`, 'Change'],
    rows.map(({ label, before, after, delta }) => [
      label,
      String(before ?? '-'),
      String(after ?? '-'),
      `${(delta ?? 0) > 0 ? '+' : ''}${delta ?? '-'}`,
    ]),
  );
  return { file: [`window_comparison_vs_days-${baselineDays}.json`, content], table };
}
