// Everything below the top of the page, and when it is read again.
import { chosenWindow } from './address.js';
import { network } from './data/network.js';
import { Reading } from './data/reading.js';
import type { Status } from './data/status.js';
import { byId } from './dom.js';
import { chosenNode, loadHeading, showBackLink, showHeading } from './heading.js';
import { networkPage, nodePage } from './pages.js';
import type { Card, Scene } from './panels/card.js';
import { loadEpochDialog } from './panels/epoch-dialog.js';
import { startSearch } from './panels/search.js';
import { showWindow } from './panels/window-picker.js';

/** No subscription tells of a payout, a roster, late work or a rollback. */
const REFRESH_MS = 60_000;
/** After a failure, and while the indexer needs the database for catching up. */
const PAUSE_MS = 10_000;
/** A long window is read again less often, so that an open page keeps the server busy for a small part of the time. */
const REST_FACTOR = 20;

let pages: { network: Card[]; node: Card[] } | undefined;
let shownNode: string | null | undefined;
let reading: Reading | undefined;
let last = { subject: '', at: -Infinity, took: 0, hasFailed: false };
let live = { subject: '', at: -Infinity };

function turnTo(node: string | null | undefined): Card[] {
  const isFirst = !pages;
  if (isFirst) startSearch();
  pages ??= { network: networkPage(), node: nodePage() };
  if (isFirst || node !== shownNode) {
    for (const card of pages.node) card.clear?.();
    showHeading();
    if (!isFirst) {
      scrollTo(0, 0);
      // Focus goes back to the row that was opened, if it is still there.
      (document.getElementById(node === undefined ? `node-${shownNode}` : 'title') ?? byId('title')).focus({
        preventScroll: node !== undefined,
      });
    }
  }
  shownNode = node;
  showBackLink();
  if (node === undefined) return pages.network;
  return node === null ? [] : pages.node;
}

async function load(cards: readonly Card[], scene: Scene): Promise<void> {
  const attempt = last;
  const results = await Promise.all([
    loadHeading(),
    loadEpochDialog(),
    ...cards.map((card) => card.load(scene)),
  ]);
  attempt.hasFailed ||= results.includes(false);
}

/** `cause` is a visitor's choice, a new status, or one that came with an alert. */
export function showFigures(status: Status, cause: 'choice' | 'status' | 'alert'): void {
  const { closed } = status;
  const window = closed && chosenWindow(closed);
  const node = chosenNode();
  const cards = turnTo(node);
  const failures = status.checks.flatMap((check) => check.failures);
  const subject = JSON.stringify([window, String(node), failures, network.hasDuties]);
  const now = performance.now();
  const age = now - last.at;
  const isMoved = subject !== last.subject;
  const mayHurry = cause === 'choice' || status.indexState !== 'CATCHING_UP' || age > PAUSE_MS;
  const isDue = isMoved
    ? mayHurry
    : age > Math.max(last.hasFailed ? PAUSE_MS : REFRESH_MS, last.took * REST_FACTOR);
  if (isDue) {
    if (isMoved) reading?.drop();
    reading = window && new Reading(window, node ?? undefined);
  }
  const scene = { status, reading, node: node ?? undefined };
  for (const card of cards) card.redraw?.(scene);
  // The heading must not move on before the figures under it.
  if (isMoved && !isDue) return;

  byId('content').classList.toggle('no-days', !window);
  if (window) showWindow(window, closed, cause === 'choice');
  const liveSubject = JSON.stringify([status.currentEpoch, status.currentDay]);
  if (isDue) {
    const attempt = (last = { subject, at: now, took: Infinity, hasFailed: false });
    live = { subject: liveSubject, at: now };
    void load(cards, scene).then(() => (attempt.took = performance.now() - now));
  } else if (cause !== 'status' || (liveSubject !== live.subject && now - live.at > PAUSE_MS)) {
    live = { subject: liveSubject, at: now };
    void load(
      cards.filter(({ isLive }) => isLive),
      scene,
    );
  }
}
