import type { DayWindow } from '../../rules/window.js';
import { capitalised } from '../../rules/words.js';
import { addressWith, chosenDay, followedDays, go } from '../address.js';
import { network } from '../data/network.js';
import { byId, html, update } from '../dom.js';
import { counted, dayName, daysOf, many, one } from '../format.js';

const PRESETS = [7, 30, 90, Infinity];

const form = byId('range') as HTMLFormElement;
const inputs = { fromDay: byId('from') as HTMLInputElement, toDay: byId('to') as HTMLInputElement };

const valueOf = (input: HTMLInputElement): string | number =>
  input.type === 'date' ? input.value : input.valueAsNumber;

form.addEventListener('submit', (event) => {
  event.preventDefault();
  go(addressWith({ from: valueOf(inputs.fromDay), to: valueOf(inputs.toDay), last: null }));
});

function preset(days: number): HTMLElement {
  const href = addressWith({ from: null, to: null, last: days === Infinity ? 'all' : days });
  const current = days === followedDays() && 'true';
  return html(
    'a',
    { href, 'data-go': true, 'aria-current': current },
    days === Infinity ? 'All' : counted(days, one('day')),
  );
}

function noteOf(closed: DayWindow): string {
  const bounds = [chosenDay('from'), chosenDay('to')];
  const isCut = bounds.some((day) => day !== undefined && (day < closed.fromDay || day > closed.toDay));
  if (isCut) return `Cut to what is indexed and closed: ${daysOf(closed)}.`;
  return bounds[1] === undefined
    ? `Closed ${many('day')}, moving on as each one ends.`
    : `A fixed window of closed ${many('day')}.`;
}

/** An update leaves the inputs alone while someone is in them, unless it is that person's own choice. */
export function showWindow(window: DayWindow, closed: DayWindow, isChoice: boolean): void {
  update(byId('window-title'), capitalised(daysOf(window)));
  update(byId('window-note'), noteOf(closed));
  update(byId('presets'), ...PRESETS.map(preset));
  if (!isChoice && form.contains(document.activeElement)) return;
  for (const end of ['fromDay', 'toDay'] as const) {
    inputs[end].type = network.hasUtcDays ? 'date' : 'number';
    inputs[end].value = dayName(window[end]);
  }
}
