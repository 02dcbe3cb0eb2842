// Everything below the top of the page, and when it is read again.
import { chosenWindow } from './address.js';
import { activityChart } from './charts/activity.js';
import { latencyChart } from './charts/latency.js';
import { missedChart } from './charts/missed.js';
import { TRENDS } from './charts/trends.js';
import { Reading } from './data/days.js';
import type { Status } from './data/status.js';
import { byId } from './dom.js';
import { loadAlerts, redrawAlerts } from './panels/alerts.js';
import { chartCard } from './panels/chart-card.js';
import { loadNodeDialog } from './panels/node-dialog.js';
import { loadNodes, redrawNodes } from './panels/nodes.js';
import { loadTotals } from './panels/totals.js';
import { showWindow } from './panels/window-picker.js';
import { network } from './network.js';

/** No subscription tells of a payout, a roster, a late batch or a rollback. */
const REFRESH_MS = 60_000;
/** After a failure, and while the indexer needs the database for catching up. */
const PAUSE_MS = 10_000;

let cards: ReturnType<typeof chartCard>[] | undefined;

/** The cards are made once the network's words are known. */
function makeCards(): ReturnType<typeof chartCard>[] {
  const { hasCompletions, hasParticipation } = network();
  for (const id of ['latency', 'missed']) byId(id).hidden = !hasParticipation;
  byId('completion').hidden = !hasCompletions;
  if (!hasCompletions) for (const id of ['epochs', 'batches']) byId(id).classList.replace('third', 'half');
  const trends = TRENDS.filter(({ id }) => hasCompletions || id !== 'completion');
  return [
    ...trends.map(chartCard),
    chartCard(activityChart),
    ...(hasParticipation ? [chartCard(latencyChart), chartCard(missedChart)] : []),
  ];
}

let last = { subject: '', at: -Infinity, hasFailed: false };

function loadLists({ closed }: Status): Promise<boolean>[] {
  const window = closed && chosenWindow(closed);
  return [loadNodes(window), loadAlerts(window, closed), loadNodeDialog()];
}

function watch(loads: readonly Promise<boolean>[]): void {
  const attempt = last;
  void Promise.all(loads).then((results) => (attempt.hasFailed ||= results.includes(false)));
}

/** `cause` is a visitor's choice, a new status, or one that came with an alert. */
export function showFigures(status: Status, cause: 'choice' | 'status' | 'alert'): void {
  const { closed } = status;
  const window = closed && chosenWindow(closed);
  const subject = JSON.stringify([window]);
  const age = performance.now() - last.at;
  const mayHurry = cause === 'choice' || status.indexState !== 'CATCHING_UP' || age > PAUSE_MS;
  const isMoved = subject !== last.subject;
  redrawNodes(status.timestamp);
  redrawAlerts();
  // The heading must not move on before the figures under it.
  if (isMoved && !mayHurry) return;

  byId('content').classList.toggle('no-days', !window);
  if (window) showWindow(window, closed, cause === 'choice');
  if (isMoved || age > (last.hasFailed ? PAUSE_MS : REFRESH_MS)) {
    last = { subject, at: performance.now(), hasFailed: false };
    cards ??= makeCards();
    const reading = window && new Reading(window);
    const charts = reading
      ? [loadTotals(reading), ...cards.map((load) => load(reading, status.isSimulated))]
      : [];
    watch([...charts, ...loadLists(status)]);
  } else if (cause !== 'status') {
    watch(cause === 'alert' ? loadLists(status) : [loadNodeDialog()]);
  }
}
