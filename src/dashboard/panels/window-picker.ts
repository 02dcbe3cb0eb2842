import type { DayWindow } from '../../rules/window.js';
import { addressWith, chosenNumber, followedDays, go } from '../address.js';
import { byId, html, update } from '../dom.js';
import { daysOf } from '../format.js';

const PRESETS = [7, 30, 90, Infinity];

const form = byId('range') as HTMLFormElement;
const inputs = { fromDay: byId('from') as HTMLInputElement, toDay: byId('to') as HTMLInputElement };

form.addEventListener('submit', (event) => {
  event.preventDefault();
  go(addressWith({ from: inputs.fromDay.valueAsNumber, to: inputs.toDay.valueAsNumber, last: null }));
});

function preset(days: number): HTMLElement {
  const href = addressWith({ from: null, to: null, last: days === Infinity ? 'all' : days });
  const current = days === followedDays() && 'true';
  return html(
    'a',
    { href, 'data-go': true, 'aria-current': current },
    days === Infinity ? 'All' : `${days} days`,
  );
}

function noteOf(closed: DayWindow): string {
  const bounds = [chosenNumber('from'), chosenNumber('to')];
  const isCut = bounds.some((day) => day !== undefined && (day < closed.fromDay || day > closed.toDay));
  if (isCut) return `Cut to what is indexed and closed: ${daysOf(closed).toLowerCase()}.`;
  return bounds[1] === undefined
    ? 'Closed days, moving on as each one ends.'
    : 'A fixed window of closed days.';
}

/** An update leaves the inputs alone while someone is in them, unless it is that person's own choice. */
export function showWindow(window: DayWindow, closed: DayWindow, isChoice: boolean): void {
  update(byId('window-title'), daysOf(window));
  update(byId('window-note'), noteOf(closed));
  update(byId('presets'), ...PRESETS.map(preset));
  if (!isChoice && form.contains(document.activeElement)) return;
  for (const end of ['fromDay', 'toDay'] as const) inputs[end].value = String(window[end]);
}
