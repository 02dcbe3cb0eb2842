// The settings that several commands share. docs/settings.md lists them all.
import { CONTRACT_FLAGS, DEFAULT_NETWORK, FORMER_RPC_VARIABLE, NETWORKS } from '../networks/list.js';
import { type Settings, toggle } from './setting.js';
import {
  filePath,
  endpointUrl,
  headerLines,
  listOf,
  namedAddresses,
  oneOf,
  postgresUrl,
  schemaName,
  since,
  tokens,
  wholeNumber,
} from './values.js';

/** Every command takes these. */
export const GENERAL = {
  logLevel: {
    flag: '--log-level <level>',
    variable: 'LOG_LEVEL',
    description: 'debug, info, warn, error or silent',
    read: oneOf('debug', 'info', 'warn', 'error', 'silent'),
    default: 'info',
  },
  stackTrace: {
    ...toggle('--stack-trace', 'show where a failure came from'),
    variable: 'LOOMDEX_STACK_TRACE',
  },
} as const satisfies Settings;

export const DATABASE = {
  network: {
    flag: '--network <name|folder>',
    variable: 'LOOMDEX_NETWORK',
    description: `${Object.keys(NETWORKS).join(', ')}, or the folder of your own; if unset, the database's, or else ${DEFAULT_NETWORK}`,
    read: filePath,
  },
  databaseUrl: {
    flag: '--database-url <url>',
    variable: 'DATABASE_URL',
    description: 'PostgreSQL 15 or later; with none, loomdex runs its own',
    read: postgresUrl,
    secret: true,
  },
  databaseSchema: {
    flag: '--database-schema <name>',
    variable: 'DATABASE_SCHEMA',
    description: 'the schema, which holds one deployment of one network',
    read: schemaName,
    default: 'loomdex',
  },
  dataDir: {
    flag: '--data-dir <folder>',
    variable: 'LOOMDEX_DATA_DIR',
    description: "where loomdex's own PostgreSQL keeps its data",
    read: filePath,
    default: '.loomdex',
  },
} as const satisfies Settings;

export const ENDPOINT = {
  rpcUrls: {
    flag: '--rpc-url <urls>',
    variable: 'LOOMDEX_RPC_URL',
    formerVariable: FORMER_RPC_VARIABLE,
    description: 'JSON-RPC endpoints, split by commas, in order of preference',
    read: listOf(endpointUrl),
    secret: true,
  },
  rpcHeaders: {
    flag: '--rpc-header <header>',
    variable: 'LOOMDEX_RPC_HEADERS',
    description: "a header for every --rpc-url, as 'Name: value'; may be repeated",
    read: headerLines,
    repeatable: true,
    secret: true,
  },
  chainId: {
    flag: '--chain-id <id>',
    variable: 'CHAIN_ID',
    description: 'stop unless the endpoint serves this chain',
    read: wholeNumber(1, Number.MAX_SAFE_INTEGER),
  },
  rpcRequestsPerSecond: {
    flag: '--rpc-requests-per-second <n>',
    variable: 'RPC_REQUESTS_PER_SECOND',
    description: 'the most calls to each URL, batched ones too; with none, loomdex slows down when asked to',
    read: wholeNumber(1),
  },
  rpcTimeout: {
    flag: '--rpc-timeout <seconds>',
    variable: 'RPC_TIMEOUT',
    description: 'the deadline of each request',
    read: wholeNumber(1, 3600),
  },
} as const satisfies Settings;

export const CONTRACTS = {
  contracts: {
    flag: '--contract <name=address>',
    variable: 'LOOMDEX_CONTRACTS',
    description:
      "where one of the network's contracts is, for another deployment; repeat it, or split by commas",
    read: namedAddresses,
    repeatable: true,
  },
  ...CONTRACT_FLAGS,
  since: {
    flag: '--since <when>',
    variable: 'LOOMDEX_SINCE',
    description:
      "where activity starts: all, so many days ago as in 30d, or a date; the network's own default if unset",
    read: since,
  },
  fromBlock: {
    flag: '--from-block <number>',
    alias: '--discovery-from-block',
    variable: 'DISCOVERY_FROM_BLOCK',
    description: 'index activity from the first day that starts at or after this block, in place of --since',
    read: wholeNumber(0),
  },
} as const satisfies Settings;

export const DAILY_POOL = {
  dailyPool: {
    flag: '--daily-pool <tokens>',
    variable: 'DAILY_POOL',
    description: "each day's rewards, in tokens",
    read: tokens,
    default: '50000',
  },
} as const satisfies Settings;
