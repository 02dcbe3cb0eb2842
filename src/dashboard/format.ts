import { dateOf, SECONDS_IN_DAY } from '../rules/calendar.js';
import { formatTokens } from '../rules/tokens.js';
import type { DayWindow } from '../rules/window.js';
import { capitalised, plural } from '../rules/words.js';
import { network } from './data/network.js';
import type { Token, Word } from './profile.js';

/** Stands where there is no figure. */
export const NONE = '–';
/** Stands where there is one, but the index cannot know it. */
export const UNKNOWN = 'Unknown';

const FIGURE = new Intl.NumberFormat('en', { maximumFractionDigits: 1 });
const TOKENS = new Intl.NumberFormat('en', { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const SMALL_TOKENS = new Intl.NumberFormat('en', { minimumFractionDigits: 2, maximumFractionDigits: 4 });
const WHOLE = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
] as const;

export function figure(value: number | bigint): string {
  return FIGURE.format(value);
}

export function counted(count: number, one: string, many = plural(one)): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}

export function percent(value: number | null | undefined, places = 2): string {
  return value == null ? NONE : `${value.toFixed(places)}%`;
}

/** Intl reads decimal text exactly, so an amount is never a float. */
export function tokens(units: bigint, { decimals }: Token = network.token): string {
  const format = units < 10n ** BigInt(decimals) ? SMALL_TOKENS : TOKENS;
  const text = format.format(formatTokens(units, decimals) as Intl.StringNumericLiteral);
  return units > 0n && text === '0.00' ? '<0.0001' : text;
}

/** For a headline, where the fraction is noise. */
export function roundTokens(units: bigint | null): string {
  if (units === null) return UNKNOWN;
  return units >= 10n ** BigInt(network.token.decimals + 4)
    ? WHOLE.format(formatTokens(units, network.token.decimals) as Intl.StringNumericLiteral)
    : tokens(units).replace(/\.00$/, '');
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

/** The time until then, by the chain's clock. */
export function countdown(endsAt: string, isEstimate: boolean, now: string): string {
  return (isEstimate ? 'about ' : '') + duration(Number(BigInt(endsAt) - BigInt(now)));
}

/** The network's own word for a shared entity. */
export const one = (word: Word): string => network.words[word];
export const many = (word: Word): string => plural(one(word));

/** A day's date where days are UTC days, and else its number. */
export function dayName(day: number): string {
  return network.hasUtcDays ? dateOf(day * SECONDS_IN_DAY) : String(day);
}

/** For the middle of a sentence: "days 3–5", or "2026-12-01 to 2026-12-03". */
export function daysOf({ fromDay, toDay }: DayWindow): string {
  if (fromDay === toDay) return network.hasUtcDays ? dayName(fromDay) : `${one('day')} ${fromDay}`;
  return network.hasUtcDays
    ? `${dayName(fromDay)} to ${dayName(toDay)}`
    : `${many('day')} ${fromDay}–${toDay}`;
}

export function dayTitle(day: number): string {
  return capitalised(daysOf({ fromDay: day, toDay: day }));
}

/** SIGNER_ADDED as "Signer added". */
export function words(constant: string): string {
  return capitalised(constant.toLowerCase().replaceAll('_', ' '));
}

export function shortId(id: string): string {
  return id.length > 14 ? `${id.slice(0, 6)}…${id.slice(-4)}` : id;
}

export function nodeTitle({ id, name }: { id: string; name: string | null }): string {
  if (id.startsWith('0x')) return name === null ? shortId(id) : `${name} · ${shortId(id)}`;
  return name === null ? `${capitalised(one('node'))} ${id}` : `${id} · ${name}`;
}
