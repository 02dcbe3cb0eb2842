import { hasTrait, type NetworkDescription } from '../model/description.js';
import { dateOf, SECONDS_IN_DAY } from '../rules/calendar.js';
import { capitalised, plural } from '../rules/words.js';
import type { DayStarted, Message } from './message.js';

export type Format = 'json' | 'slack' | 'discord' | 'telegram';

function daySentence(
  { number, startBlock, startedAt, previousDay }: DayStarted,
  network: NetworkDescription,
): string {
  const { words } = network;
  const [day, isUtc] = [capitalised(words.day), network.days === 'utc'];
  const started = `${day} ${isUtc ? dateOf(startedAt) : number} started at block ${startBlock}.`;
  if (!previousDay) return started;
  const figures = [
    `${plural(words.submission)}: ${previousDay.submitted}`,
    ...(hasTrait(network, 'completions') ? [`completions: ${previousDay.completed}`] : []),
    `active ${plural(words.node)}: ${previousDay.activeNodeCount}`,
  ];
  const name = isUtc ? dateOf(previousDay.number * SECONDS_IN_DAY) : previousDay.number;
  return `${started} ${day} ${name} closed with ${figures.join(', ')}.`;
}

function textOf({ type, data, simulated }: Message, network: NetworkDescription): string {
  const sentence =
    type === 'day.started'
      ? daySentence(data, network)
      : `Alert at block ${data.blockNumber}: ${data.message}`;
  return `${simulated ? 'Simulated chain. ' : ''}${sentence}`;
}

/** Slack reads mentions and links from angle brackets, even with its markup off. */
function forSlack(text: string): object {
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return { text: escaped, mrkdwn: false, parse: 'none', unfurl_links: false, unfurl_media: false };
}

const DISCORD_SUPPRESS_EMBEDS = 4;

/** Discord's markup cannot be turned off, only escaped. */
function forDiscord(text: string): object {
  const content = text.replace(/[\\*_~`|<>[\]()#@-]/g, '\\$&');
  return { content, allowed_mentions: { parse: [] }, flags: DISCORD_SUPPRESS_EMBEDS };
}

/** With no `parse_mode`, Telegram reads no markup. */
function forTelegram(text: string, { searchParams }: URL): object {
  return {
    ...Object.fromEntries(searchParams),
    text,
    parse_mode: undefined,
    link_preview_options: { is_disabled: true },
  };
}

const CHATS = { slack: forSlack, discord: forDiscord, telegram: forTelegram };

export function bodyOf(
  message: Message,
  { format, url }: { readonly format: Format; readonly url: URL },
  network: NetworkDescription,
): string {
  return JSON.stringify(format === 'json' ? message : CHATS[format](textOf(message, network), url));
}

/** Unless it is told to wait, Discord reports success for a message that it then fails to save. */
export function addressOf(url: URL, format: Format): URL {
  const address = new URL(url);
  if (format === 'discord') address.searchParams.set('wait', 'true');
  // Its parameters have gone into the body.
  if (format === 'telegram') address.search = '';
  return address;
}
