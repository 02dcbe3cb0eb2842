// All that a visitor has chosen is in the page's address, so a link or the back button restores it.
import { parseDate, utcDayOf } from '../rules/calendar.js';
import type { DayWindow } from '../rules/window.js';
import { network } from './data/network.js';

const USUAL_DAYS = 30;

type Choice = 'from' | 'to' | 'last' | 'sort' | 'order' | 'page' | 'node' | 'epoch' | 'only';
type Choices = Partial<Record<Choice, string | number | null>>;

export function chosen(name: Choice): string | null {
  return new URLSearchParams(location.search).get(name);
}

/** Anything but a whole number counts as not chosen. */
export function chosenNumber(name: Choice): number | undefined {
  const text = chosen(name) ?? '';
  return /^\d{1,9}$/.test(text) ? Number(text) : undefined;
}

/** A day's number or, where days are UTC days, its date. */
export function chosenDay(name: 'from' | 'to'): number | undefined {
  const midnight = network.hasUtcDays ? parseDate(chosen(name) ?? '') : undefined;
  return midnight === undefined ? chosenNumber(name) : utcDayOf(midnight);
}

/** The present address with these changes. Null takes a choice away. */
export function addressWith(changes: Choices): string {
  const url = new URL(location.href);
  url.hash = '';
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) url.searchParams.delete(name);
    else url.searchParams.set(name, String(value));
  }
  return url.href;
}

export function go(address: string): void {
  if (address !== location.href) history.pushState(null, '', address);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** Follows the links marked `data-go`, and the buttons that hold an address there, without loading the page again. */
export function onChoice(listener: () => void): void {
  addEventListener('popstate', listener);
  addEventListener('click', (event) => {
    const control = event.target instanceof Element && event.target.closest('[data-go]');
    if (!control || event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    go(control.getAttribute('href') ?? control.getAttribute('data-go') ?? '');
  });
}

/** How many of the newest days the window follows, or nothing if it has bounds of its own. */
export function followedDays(): number | undefined {
  if ((chosenDay('from') ?? chosenDay('to')) !== undefined) return undefined;
  return chosen('last') === 'all' ? Infinity : chosenNumber('last') || USUAL_DAYS;
}

/** The chosen days, moved inside those that are closed. */
export function chosenWindow(closed: DayWindow): DayWindow {
  const from = chosenDay('from') ?? closed.toDay + 1 - (followedDays() ?? Infinity);
  const to = chosenDay('to') ?? Infinity;
  const clamp = (day: number): number => Math.min(Math.max(day, closed.fromDay), closed.toDay);
  return { fromDay: clamp(Math.min(from, to)), toDay: clamp(Math.max(from, to)) };
}
