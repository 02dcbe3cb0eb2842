import type { Message } from './message.js';

export type Format = 'json' | 'slack' | 'discord';

function sentenceOf({ type, data }: Message): string {
  if (type === 'alert.raised') return `Alert at block ${data.blockNumber}: ${data.message}`;
  const started = `Day ${data.number} started at block ${data.startBlock}.`;
  if (!data.previousDay) return started;
  const { number, submitted, completed, activeNodeCount } = data.previousDay;
  return `${started} Day ${number} closed with batches: ${submitted}, completions: ${completed}, active nodes: ${activeNodeCount}.`;
}

function textOf(message: Message): string {
  return `${message.simulated ? 'Simulated chain. ' : ''}${sentenceOf(message)}`;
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

export function bodyOf(message: Message, format: Format): string {
  if (format === 'json') return JSON.stringify(message);
  return JSON.stringify((format === 'slack' ? forSlack : forDiscord)(textOf(message)));
}

/** Unless it is told to wait, Discord reports success for a message that it then fails to save. */
export function addressOf(url: URL, format: Format): URL {
  const address = new URL(url);
  if (format === 'discord') address.searchParams.set('wait', 'true');
  return address;
}
