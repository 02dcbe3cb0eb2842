import { expect, it, onTestFinished } from 'vitest';
import powerloom from '../../mappings/powerloom/network.js';
import { readSettings } from '../../src/cli/setting.js';
import { startWebhooks, WEBHOOKS } from '../../src/cli/webhooks.js';
import { serveChain } from '../../src/simulator/rpc/server.js';
import { describeNetwork } from '../../src/sdk/network.js';
import { UserError } from '../../src/support/errors.js';
import { runCli, startCli } from '../support/cli.js';
import { memoryLogger } from '../support/logger.js';
import { hang, SECRET, startReceiver, status, TOKEN } from './receiver.js';
import { createStage, rows } from './stage.js';

async function commandLine() {
  const [stage, receiver] = [await createStage(), await startReceiver()];
  const endpoint = await serveChain(stage.chain);
  onTestFinished(endpoint.close);
  const env = {
    ...stage.database.env,
    POWERLOOM_RPC_URL: endpoint.url,
    WEBHOOK_URL: receiver.url,
    WEBHOOK_SECRET: SECRET,
    WEBHOOK_TIMEOUT: '300',
    LOG_LEVEL: 'debug',
  };
  function follow() {
    const cli = startCli(['index'], { env });
    onTestFinished(async () => void (await cli.stop('SIGKILL')));
    return cli;
  }
  return { ...stage, receiver, env, follow };
}

it('sends again, with the same id, a message that was under way at a kill -9 or a stop', async () => {
  const { follow, settled, alert, startDay, receiver } = await commandLine();
  const killed = follow();
  await settled();
  const delivered = startDay(2);
  await settled();
  receiver.answer = hang;
  const underWay = alert();
  await receiver.count(2);
  const outcomes = [await killed.stop('SIGKILL')];

  const meanwhile = alert(600);
  const stopped = follow();
  await receiver.count(3);
  outcomes.push(await stopped.stop());

  receiver.answer = status(200);
  const last = follow();
  expect(await receiver.until(meanwhile)).toEqual([delivered, underWay, underWay, underWay, meanwhile]);
  expect(new Set(receiver.requests.slice(1, 4).map(({ body }) => body)).size).toBe(1);
  outcomes.push(await last.stop());
  expect(outcomes.map(({ code }) => code)).toEqual([null, 0, 0]);
  expect(JSON.stringify(outcomes)).not.toMatch(new RegExp(`${TOKEN}|${SECRET}`));
});

it('starts no webhook for a run that ends by itself', async () => {
  const { database, env } = await commandLine();
  expect(await runCli(['index', '--once'], { env })).toMatchObject({ code: 0 });
  expect(await rows(database, 'SELECT FROM webhooks')).toEqual([]);
});

/** The message with which settings are refused. Nothing may have started. */
async function refusalOf(env: Record<string, string>) {
  const context = { logger: memoryLogger(), defer: () => expect.unreachable() };
  try {
    await startWebhooks(
      readSettings(WEBHOOKS, {}, env),
      { url: '', schema: '', network: describeNetwork(powerloom) },
      context,
    );
  } catch (error) {
    expect(error).toBeInstanceOf(UserError);
    return (error as UserError).message;
  }
}

it('does nothing with no URL', async () => {
  expect(await refusalOf({ WEBHOOK_SECRET: SECRET })).toBeUndefined();
});

it('refuses bad settings with the next step, and repeats no secret', async () => {
  const { url } = await startReceiver();
  const cases: [Record<string, string>, RegExp][] = [
    [{ WEBHOOK_URL: url }, /set WEBHOOK_SECRET.*openssl rand/],
    [{ WEBHOOK_SECRET: TOKEN }, /WEBHOOK_SECRET is not valid, but must be whsec_/],
    [{ WEBHOOK_SECRET: 'whsec_c2hvcnQ=' }, /at least 24 bytes/],
    [{ WEBHOOK_SLACK_URL: url.replace('http://', '') }, /starts with http/],
    [{ WEBHOOK_SLACK_URL: `${url} ${url}` }, /split by commas/],
    [{ WEBHOOK_SLACK_URL: url.replace('//', '//bot:100%@') }, /%25/],
    [{ WEBHOOK_SLACK_URL: url, WEBHOOK_DISCORD_URL: url }, /DISCORD_URL #1 repeats WEBHOOK_SLACK_URL #1/],
    [{ WEBHOOK_SLACK_URL: Array.from({ length: 17 }, (_, i) => url + i).join() }, /at most 16/],
    [{ WEBHOOK_EVENTS: 'days' }, /one of day.started, alert.raised/],
  ];
  for (const [env, expected] of cases) {
    const message = await refusalOf(env);
    expect(message).toMatch(expected);
    expect(message).not.toContain(TOKEN);
  }
});
