import { onChoice } from './address.js';
import { subscriptions } from './data/live.js';
import { readStatus, type Status } from './data/status.js';
import { showFigures } from './figures.js';
import { showFailure, showStatus } from './panels/now.js';
import { throttled } from './throttle.js';

const REST_MS = 2000;
/** Silence cannot tell a quiet chain from a stopped indexer, so the page asks. */
const POLL_MS = 5000;

let status: Status | undefined;
let hasAlert = false;

const refresh = throttled(async () => {
  if (document.hidden && status) {
    subscribe(false);
    return;
  }
  const cause = hasAlert ? 'alert' : 'status';
  hasAlert = false;
  try {
    status = await readStatus(status);
  } catch (error) {
    hasAlert = true;
    showFailure(error);
    return;
  }
  showStatus(status);
  if (status) showFigures(status, cause);
  // While the index catches up, a subscription would carry every old submission.
  subscribe(status?.indexState === 'LIVE');
}, REST_MS);

const subscribe = subscriptions((news) => {
  // An alert may have passed unseen while the socket was down.
  hasAlert ||= news === 'alert' || news === 'disconnection';
  refresh();
});

onChoice(() => status && showFigures(status, 'choice'));
document.addEventListener('visibilitychange', refresh);
setInterval(refresh, POLL_MS);
refresh();
