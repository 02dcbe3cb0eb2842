import type { DatabaseOptions } from '../postgres/database.js';
import { UserError } from '../support/errors.js';
import { MESSAGE_TYPES } from '../webhooks/message.js';
import { Sender } from '../webhooks/sender.js';
import { LEAST_KEY_BYTES, parseSecret } from '../webhooks/signature.js';
import type { Webhook } from '../webhooks/webhook.js';
import type { Context } from './command.js';
import type { Settings, ValuesOf } from './setting.js';
import { BadValue, httpUrl, listOf, oneOf, type Reader, wholeNumber } from './values.js';

/** Each takes a connection to the database. */
const MOST_WEBHOOKS = 16;
const SECRET_RECIPE = `echo "whsec_$(openssl rand -base64 32)"`;

const webhookUrl: Reader<URL> = (text) => {
  if (/\s/.test(text)) throw new BadValue('URLs split by commas, with no space inside one');
  const url = new URL(httpUrl(text));
  try {
    decodeURIComponent(`${url.username}:${url.password}`);
  } catch {
    throw new BadValue('a URL in whose user and password a % is written as %25');
  }
  return url;
};

const signingKey: Reader<Buffer> = (text) => {
  const key = parseSecret(text);
  if (key) return key;
  throw new BadValue(`whsec_ and at least ${LEAST_KEY_BYTES} bytes in base64, as from: ${SECRET_RECIPE}`);
};

export const WEBHOOKS = {
  webhookUrls: {
    flag: '--webhook-url <urls>',
    variable: 'WEBHOOK_URL',
    description: 'where to post new days and alerts as signed JSON, split by commas',
    read: listOf(webhookUrl),
    secret: true,
  },
  webhookSlackUrls: {
    flag: '--webhook-slack-url <urls>',
    variable: 'WEBHOOK_SLACK_URL',
    description: 'where to post them as Slack messages',
    read: listOf(webhookUrl),
    secret: true,
  },
  webhookDiscordUrls: {
    flag: '--webhook-discord-url <urls>',
    variable: 'WEBHOOK_DISCORD_URL',
    description: 'where to post them as Discord messages',
    read: listOf(webhookUrl),
    secret: true,
  },
  webhookKeys: {
    flag: '--webhook-secret <secrets>',
    variable: 'WEBHOOK_SECRET',
    description: 'the key that signs them, as whsec_ and base64; several while you change it',
    read: listOf(signingKey),
    secret: true,
  },
  webhookEvents: {
    flag: '--webhook-events <types>',
    variable: 'WEBHOOK_EVENTS',
    description: 'what to post',
    read: listOf(oneOf(...MESSAGE_TYPES)),
    default: MESSAGE_TYPES.join(','),
  },
  webhookTimeout: {
    flag: '--webhook-timeout <seconds>',
    variable: 'WEBHOOK_TIMEOUT',
    description: 'the deadline of each post',
    read: wholeNumber(1, 300),
    default: '15',
  },
  webhookMaxAge: {
    flag: '--webhook-max-age <seconds>',
    variable: 'WEBHOOK_MAX_AGE',
    description: "post nothing that is found this far behind the chain's head, in chain time",
    read: wholeNumber(60),
    default: '21600',
  },
} as const satisfies Settings;

const URL_SETTINGS = [
  { setting: 'webhookUrls', format: 'json' },
  { setting: 'webhookSlackUrls', format: 'slack' },
  { setting: 'webhookDiscordUrls', format: 'discord' },
] as const;

function webhooksOf(settings: ValuesOf<typeof WEBHOOKS>): Webhook[] {
  if (settings.webhookUrls && !settings.webhookKeys) {
    throw new UserError(
      `WEBHOOK_URL needs a key to sign with: set WEBHOOK_SECRET, as from: ${SECRET_RECIPE}`,
    );
  }
  const webhooks = URL_SETTINGS.flatMap(({ setting, format }) =>
    (settings[setting] ?? []).map((url, i) => ({
      name: `${WEBHOOKS[setting].variable} #${i + 1}`,
      url,
      format,
      types: settings.webhookEvents,
      keys: settings.webhookKeys ?? [],
      timeoutSeconds: settings.webhookTimeout,
      maxAgeSeconds: settings.webhookMaxAge,
    })),
  );
  if (webhooks.length > MOST_WEBHOOKS) {
    throw new UserError(`There are ${webhooks.length} webhook URLs: set at most ${MOST_WEBHOOKS}.`);
  }
  for (const webhook of webhooks) {
    const first = webhooks.find(({ url }) => url.href === webhook.url.href) ?? webhook;
    if (first !== webhook) throw new UserError(`${webhook.name} repeats ${first.name}: remove one of them.`);
  }
  return webhooks;
}

/** Sends in the background until the command ends. The schema must be migrated. It fails only for bad settings. */
export function startWebhooks(
  settings: ValuesOf<typeof WEBHOOKS>,
  databaseOptions: DatabaseOptions,
  context: Pick<Context, 'logger' | 'defer'>,
): Promise<void> {
  for (const webhook of webhooksOf(settings)) {
    const stopping = new AbortController();
    const running = new Sender(webhook, databaseOptions, context.logger, stopping.signal).run();
    context.defer(() => {
      stopping.abort();
      return running;
    });
  }
  return Promise.resolve();
}
