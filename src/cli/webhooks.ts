import type { NetworkDescription } from '../model/description.js';
import { Model } from '../model/model.js';
import type { DatabaseOptions } from '../postgres/database.js';
import { formOf, type NodeId } from '../rules/node-id.js';
import { UserError } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import { decodeText, readUserFile } from '../support/text-file.js';
import { MESSAGE_TYPES } from '../webhooks/message.js';
import { Sender } from '../webhooks/sender.js';
import { LEAST_KEY_BYTES, parseSecret } from '../webhooks/signature.js';
import type { DailyQuery, Webhook } from '../webhooks/webhook.js';
import type { Context } from './command.js';
import { extensionOf } from './network.js';
import type { Settings, ValuesOf } from './setting.js';
import { DAILY_POOL } from './settings.js';
import {
  BadValue,
  filePath,
  httpUrl,
  listOf,
  nodeId,
  oneOf,
  type Reader,
  unitsOf,
  wholeNumber,
} from './values.js';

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

const telegramUrl: Reader<URL> = (text) => {
  const url = webhookUrl(text);
  if (/\/sendMessage$/i.test(url.pathname) && url.searchParams.get('chat_id')) return url;
  throw new BadValue('a URL such as https://api.telegram.org/botTOKEN/sendMessage?chat_id=ID');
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
  webhookTelegramUrls: {
    flag: '--webhook-telegram-url <urls>',
    variable: 'WEBHOOK_TELEGRAM_URL',
    description: "where to post them as Telegram messages: a bot's sendMessage URL, with chat_id",
    read: listOf(telegramUrl),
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
  webhookNodes: {
    flag: '--webhook-nodes <ids>',
    variable: 'WEBHOOK_NODES',
    description: 'post only the alerts about these nodes, split by commas, and those about the whole network',
    read: listOf(nodeId),
  },
  webhookQuery: {
    flag: '--webhook-query <file>',
    variable: 'WEBHOOK_QUERY',
    description: 'a file with a GraphQL query, whose answer is posted to WEBHOOK_URL with each new day',
    read: filePath,
  },
  ...DAILY_POOL,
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
  { setting: 'webhookTelegramUrls', format: 'telegram' },
] as const;

function nodesOf(ids: readonly NodeId[], { nodeIds, words }: NetworkDescription): Set<NodeId> {
  const other = ids.find((id) => formOf(id) !== nodeIds);
  if (other === undefined) return new Set(ids);
  throw new UserError(`WEBHOOK_NODES holds ${other}: give each ${words.node} by its ${nodeIds}.`);
}

async function dailyQueryOf(
  { webhookQuery: path, webhookUrls, dailyPool }: ValuesOf<typeof WEBHOOKS>,
  network: NetworkDescription,
  logger: Logger,
): Promise<DailyQuery | undefined> {
  if (path === undefined) return undefined;
  if (!webhookUrls)
    throw new UserError('The answer to WEBHOOK_QUERY is posted only as JSON: set WEBHOOK_URL too.');
  const query = decodeText(await readUserFile(path, 1));
  const { prepareDailyQuery } = await import('../webhooks/daily-query.js');
  return prepareDailyQuery(query, {
    model: Model.for(network),
    extension: await extensionOf(network),
    dailyPool: unitsOf(dailyPool, network.token.decimals, '--daily-pool'),
    logger,
  });
}

async function webhooksOf(
  settings: ValuesOf<typeof WEBHOOKS>,
  network: NetworkDescription,
  logger: Logger,
): Promise<Webhook[]> {
  if (settings.webhookUrls && !settings.webhookKeys) {
    throw new UserError(
      `WEBHOOK_URL needs a key to sign with: set WEBHOOK_SECRET, as from: ${SECRET_RECIPE}`,
    );
  }
  const nodes = settings.webhookNodes && nodesOf(settings.webhookNodes, network);
  const query = await dailyQueryOf(settings, network, logger);
  const webhooks = URL_SETTINGS.flatMap(({ setting, format }) =>
    (settings[setting] ?? []).map((url, i) => ({
      name: `${WEBHOOKS[setting].variable} #${i + 1}`,
      url,
      format,
      types: settings.webhookEvents,
      nodes,
      query: format === 'json' ? query : undefined,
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
export async function startWebhooks(
  settings: ValuesOf<typeof WEBHOOKS>,
  databaseOptions: DatabaseOptions,
  context: Pick<Context, 'logger' | 'defer'>,
): Promise<void> {
  const { network } = databaseOptions;
  if (!network) throw new Error('Webhooks need a database whose network has been chosen');
  for (const webhook of await webhooksOf(settings, network, context.logger)) {
    const stopping = new AbortController();
    const running = new Sender(webhook, databaseOptions, context.logger, stopping.signal).run();
    context.defer(() => {
      stopping.abort();
      return running;
    });
  }
}
