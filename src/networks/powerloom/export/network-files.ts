import { type Columns, csvFile } from '../../../reports/format/csv.js';
import { type Json, jsonFile } from '../../../reports/format/json.js';
import { float } from '../../../reports/format/literal.js';
import type { File } from '../../../reports/output.js';
import { simulatedMark, type Source } from '../../../reports/source.js';
import { countSigners, type Tally, totalOf } from '../../../rules/activity.js';
import { sum } from '../../../rules/statistics.js';
import { readHealth } from '../anomalies/health.js';
import { anomaliesOf, baselineOf, type DayHealth, healthRate, networkSummaryOf } from '../anomalies/rules.js';

const HEALTH_COLUMNS: Columns<DayHealth> = {
  day_id: (day) => day.day,
  priorities_assigned: (day) => day.assignments,
  snapshot_batch_submitted: (day) => day.submitted,
  batch_submissions_completed: (day) => day.completed,
  unique_epochs: (day) => day.epochs,
  unique_signers: (day) => day.signers,
  validator_count: (day) => day.validators,
  completion_rate_pct: (day) => float(healthRate(day)),
};

function metricsSummary(source: Source, days: readonly DayHealth[], tallies: readonly Tally[]): string {
  const { submitted, completed } = totalOf(days);
  return jsonFile({
    days: source.window.days.map(({ day }) => day),
    priorities_assigned_logs_per_day: Object.fromEntries(
      days.filter(({ assignments }) => assignments > 0).map(({ day, assignments }) => [day, assignments]),
    ),
    unique_signers_observed: countSigners(tallies),
    totals: {
      snapshot_batch_submitted: submitted,
      batch_submissions_completed: completed,
      priorities_assigned: sum(days.map(({ assignments }) => assignments)),
    },
    ...simulatedMark(source),
  });
}

/** Marks the figures that are means and rates, and leaves the counts. */
function withFloats(figures: Readonly<Record<string, number | string | null>>): Json {
  const isRate = (key: string): boolean =>
    /mean|pct|half/.test(key) || (key === 'value' && figures.type === 'low_completion_rate');
  return Object.fromEntries(
    Object.entries(figures).map(([key, value]) => [
      key,
      typeof value === 'number' && isRate(key) ? float(value) : value,
    ]),
  );
}

function anomalyReport(source: Source, days: readonly DayHealth[], baseline: number): string {
  const anomalies = anomaliesOf(days, baseline);
  return jsonFile({
    total_anomalies: anomalies.length,
    anomalies: anomalies.map(withFloats),
    network_summary: withFloats(networkSummaryOf(days, source.window, baseline)),
    baseline_epochs: baseline,
    ...simulatedMark(source),
  });
}

export async function* networkFiles(
  source: Source,
  tallies: readonly Tally[],
  baselineEpochs: number | undefined,
): AsyncGenerator<File> {
  const days = await readHealth(source.session, source.window, tallies);
  const baseline = baselineEpochs ?? baselineOf(source.deployment.chainId, days);
  yield ['metrics_summary.json', metricsSummary(source, days, tallies)];
  yield ['network_health_daily.csv', csvFile(HEALTH_COLUMNS, days)];
  yield ['anomaly_report.json', anomalyReport(source, days, baseline)];
}
