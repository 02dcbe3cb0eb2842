// Writes the tables of docs/settings.md from the commands' own definitions. A test fails if the page is stale.
import { format, resolveConfig } from 'prettier';

/** The page is written by hand down to this heading. */
const FIRST_HEADING = '## Commands';

const code = (text) => (text === undefined ? '' : `\`${text}\``);
const sentence = (text) => text.replace(/^[a-z](?![a-z]*,)/, (initial) => initial.toUpperCase());
const row = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
const table = (headings, rows) => [headings, headings.map(() => '---'), ...rows].map(row).join('\n');
const nameOf = ({ usage }) => usage.replace(/ [<[].*/, '');

function tableOf(settings) {
  const rows = settings.map(({ flag, alias, variable, formerVariable, description, default: usual }) => [
    [flag, alias].filter(Boolean).map(code).join(', '),
    [variable, formerVariable].filter(Boolean).map(code).join(', '),
    flag.includes('<') ? code(usual) : '',
    sentence(description),
  ]);
  return table(['Flag', 'Variable', 'Default', 'Meaning'], rows);
}

/** `groups` are the settings that several commands share, by their heading. */
export async function settingsPage(current, commands, groups) {
  const shared = new Set(Object.values(groups).flatMap(Object.values));
  const listed = new Set();
  const sections = Object.entries(groups).map(([heading, group]) => {
    const settings = Object.values(group).filter((setting) => !listed.has(setting));
    for (const setting of settings) listed.add(setting);
    const users = commands.filter((command) => Object.values(command.settings).includes(settings.at(-1)));
    const scope = users.length === 0 ? 'every command' : users.map(nameOf).map(code).join(', ');
    return `## ${heading}\n\nThese are for ${scope}.\n\n${tableOf(settings)}`;
  });
  const own = commands.flatMap((command) => {
    const settings = Object.values(command.settings).filter((setting) => !shared.has(setting));
    return settings.length === 0 ? [] : `### ${code(nameOf(command))}\n\n${tableOf(settings)}`;
  });
  const page = [
    current.slice(0, current.indexOf(FIRST_HEADING)) + FIRST_HEADING,
    table(
      ['Command', 'What it does'],
      commands.map(({ usage, summary }) => [code(usage), sentence(summary)]),
    ),
    ...sections,
    '## Flags of one command',
    ...own,
  ];
  return format(page.join('\n\n'), { ...(await resolveConfig('docs/settings.md')), parser: 'markdown' });
}

/** `load` imports a module of src/cli by its name. */
export async function definitions(load) {
  const { COMMANDS } = await load('commands');
  const modules = await Promise.all(Object.values(COMMANDS).map((loadCommands) => loadCommands()));
  const { GENERAL, DATABASE, ENDPOINT, DAILY_POOL } = await load('settings');
  const groups = {
    Logging: GENERAL,
    'Network and database': DATABASE,
    Endpoint: ENDPOINT,
    Indexing: (await load('indexing')).INDEXING,
    Rewards: DAILY_POOL,
    Serving: (await load('serving')).SERVING,
    Webhooks: (await load('webhooks')).WEBHOOKS,
  };
  return [modules.flatMap(({ commands }) => commands), groups];
}
