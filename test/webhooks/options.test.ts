import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { eventually, scratchFolder } from '../support/cli.js';
import { startReceiver, status, TOKEN } from './receiver.js';
import { createStage } from './stage.js';

const address = (n: number) => `0x${n.toString(16).padStart(40, '0')}`;

function queryFile(content: string | Buffer) {
  const path = join(scratchFolder(), 'daily.graphql');
  writeFileSync(path, content);
  return path;
}

it('stops a URL that answers 404 or 410, says so, and keeps its messages for the next start', async () => {
  const stage = await createStage();
  const [missing, gone, good] = [
    await startReceiver(status(404)),
    await startReceiver(status(410)),
    await startReceiver(),
  ];
  const env = { WEBHOOK_URL: [missing.url, gone.url, good.url].join() };
  const first = await stage.start(env);
  await stage.settled({ urls: 3 });
  const day = stage.startDay(2);
  await eventually(() => {
    expect(first.log()).toMatch(/#1 did not take \w+ \(HTTP 404\); it is stopped/);
    expect(first.log()).toMatch(/#2 did not take \w+ \(HTTP 410\); it is stopped/);
  });
  const alert = stage.alert();
  await good.until(alert);
  // Only the good one has gone on to that block.
  await stage.settled({ urls: 1, pending: 2 });
  expect([missing.names(), gone.names()]).toEqual([[day], [day]]);
  expect(first.log()).not.toContain(TOKEN);

  await first.stop();
  await stage.start(env);
  expect(await gone.until(alert)).toEqual([day, day, alert]);
});

it("posts only some nodes' alerts and the network's, a query's answer with each day, and to Telegram", async () => {
  const stage = await createStage();
  const { chain } = stage;
  const owner = address(0xaa);
  chain.mine([1, 2].map((node) => ({ kind: 'mint', node, owner })));
  chain.mine([1, 2].map((node) => ({ kind: 'addSigner', node, signer: address(node) })));
  const [bot, telegram] = [await startReceiver(), await startReceiver()];
  const { log } = await stage.start({
    WEBHOOK_URL: bot.url,
    WEBHOOK_TELEGRAM_URL: `${telegram.url}/sendMessage?chat_id=42`,
    WEBHOOK_NODES: '2, 9',
    WEBHOOK_QUERY: queryFile(Buffer.from('\ufeff{\r\n nodes { id }\r\n}', 'utf16le')),
  });
  await stage.settled({ urls: 2 });
  const remove = (node: number) =>
    `alert ${chain.mine([{ kind: 'removeSigner', node, signer: address(node) }])}`;
  const [, ofTwo, day] = [remove(1), remove(2), stage.startDay(2)];
  chain.mine([{ kind: 'mint', node: 3, owner }]);
  const ofNetwork = stage.alert();
  expect(await bot.until(ofNetwork)).toEqual([ofTwo, day, ofNetwork]);
  expect(bot.messages()[1].data.answer).toEqual({ data: { nodes: [{ id: '1' }, { id: '2' }] } });
  await telegram.count(3);
  expect(telegram.messages()[0]).toMatchObject({
    chat_id: '42',
    text: expect.stringContaining('Node 2 removed the key'),
  });
  expect(log()).toContain('ids that the index does not have (9)');
});

it('refuses settings that cannot work, before it sends anything', async () => {
  const { start } = await createStage();
  const { url } = await startReceiver();
  const refusals: [Record<string, string>, RegExp][] = [
    [{ WEBHOOK_NODES: address(1) }, /give each node by its number/],
    [{ WEBHOOK_TELEGRAM_URL: `${url}/sendMessage` }, /chat_id=ID/],
    [{ WEBHOOK_QUERY: queryFile('{ nodez { id } }') }, /cannot be run \(.*nodez/],
    [{ WEBHOOK_QUERY: queryFile('subscription { dayStarted { id } }') }, /write it as a query/],
    [{ WEBHOOK_QUERY: join(scratchFolder(), 'absent') }, /no such file/],
  ];
  for (const [env, cause] of refusals)
    await expect(start({ WEBHOOK_URL: url, ...env })).rejects.toThrow(cause);
});
