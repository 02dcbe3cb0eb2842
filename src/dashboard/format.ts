import { formatTokens } from '../rules/tokens.js';
import type { DayWindow } from '../rules/window.js';
import { network, worded } from './network.js';

/** Stands where there is no figure. */
export const NONE = '–';

const FIGURE = new Intl.NumberFormat('en', { maximumFractionDigits: 1 });
const TOKENS = new Intl.NumberFormat('en', { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
] as const;

export function figure(value: number | bigint): string {
  return FIGURE.format(value);
}

export function counted(count: number, one: string): string {
  return `${figure(count)} ${worded(count === 1 ? one : `${one}s`)}`;
}

export function percent(value: number | null | undefined, places = 2): string {
  return value == null ? NONE : `${value.toFixed(places)}%`;
}

/** Intl reads decimal text exactly, so an amount is never a float. */
export function tokens(wei: bigint): string {
  return TOKENS.format(formatTokens(wei, network().token.decimals) as Intl.StringNumericLiteral);
}

/** For a headline, where the fraction is noise. */
export function roundTokens(wei: bigint): string {
  return tokens(wei).replace(/\.00$/, '');
}

/** In its two largest units, such as "2 d 5 h". */
export function duration(seconds: number): string {
  const largest = UNITS.findIndex(([, size]) => seconds >= size);
  if (largest < 0) return '0 s';
  const parts = UNITS.map(([unit, size], i) => ({
    unit,
    count: Math.floor((seconds % (UNITS[i - 1]?.[1] ?? Infinity)) / size),
  }));
  return parts
    .slice(largest, largest + 2)
    .filter(({ count }) => count > 0)
    .map(({ unit, count }) => `${figure(count)} ${unit}`)
    .join(' ');
}

/** Unix seconds as "2026-01-31 14:05 UTC". */
export function moment(seconds: string): string {
  const date = new Date(Number(seconds) * 1000);
  // A cooldown can be set so long that its end is past any calendar.
  return Number.isNaN(date.getTime()) ? 'Never' : date.toISOString().replace(/T(\d\d:\d\d).*/, ' $1 UTC');
}

export function daysOf({ fromDay, toDay }: DayWindow): string {
  return fromDay === toDay ? `Day ${fromDay}` : `Days ${fromDay}–${toDay}`;
}

/** SIGNER_ADDED as "Signer added". */
export function words(constant: string): string {
  return constant.charAt(0) + constant.slice(1).toLowerCase().replaceAll('_', ' ');
}

export function nodeTitle({ id, name }: { id: string; name: string | null }): string {
  const short = id.length > 20 ? `${id.slice(0, 8)}…${id.slice(-6)}` : id;
  if (name !== null) return `${short} · ${name}`;
  return short === id ? `${worded('Node')} ${id}` : short;
}
