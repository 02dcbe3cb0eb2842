import { describe, expect, it, onTestFinished } from 'vitest';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { serveChain } from '../../src/simulator/rpc/server.js';
import { apiClient } from '../support/api.js';
import { runCli, startCli } from '../support/cli.js';
import { ownApi, ownDatabase } from './world.js';

async function startServe(env: Record<string, string>, ...flags: string[]) {
  const cli = startCli(['serve', '--port', '0', ...flags], { env });
  onTestFinished(() => void cli.child.kill('SIGKILL'));
  const [url] = await cli.logged(/http:\/\/127\.0\.0\.1:\d+/);
  const api = apiClient(url);
  onTestFinished(() => api.close());
  return { cli, api };
}

describe('loomdex serve', () => {
  it('announces the days that another process indexes, obeys its settings, and stops on SIGTERM', async () => {
    const { env } = await ownDatabase();
    const scenario = new Scenario({ days: 2 });
    const endpoint = await serveChain(scenario.chain);
    onTestFinished(() => endpoint.close());
    const { cli, api } = await startServe(
      { ...env, LOOMDEX_MAX_DEPTH: '3' },
      '--cors-origins',
      'https://a.example/',
    );

    const days = api.subscribe('subscription { dayStarted(afterDay: 1) { number } }');
    expect(await runCli(['index', '--once', '--rpc-url', endpoint.url], { env })).toMatchObject({ code: 0 });
    expect(await days.received(2)).toEqual([{ number: 2 }, { number: 3 }]);

    const deep = await api.post('{ days { epochs { day { id } } } }', {}, { origin: 'https://a.example' });
    expect(deep.headers.get('access-control-allow-origin')).toBe('https://a.example');
    expect(await deep.text()).toContain('depth limit of 3');
    expect(await cli.stop()).toMatchObject({ code: 0, stdout: '' });
  });

  it('says in one sentence that the port is in use', async () => {
    const database = await ownDatabase();
    const { port } = new URL((await ownApi(database)).url);
    expect(await runCli(['serve', '--port', port], { env: database.env })).toMatchObject({
      code: 1,
      stderr: `loomdex: Port ${port} is already in use: stop what is using it, or choose another with --port.\n`,
    });
  });

  it("names the replica's setting when it cannot connect there", async () => {
    const { env } = await ownDatabase();
    const replica = Object.assign(new URL(env.DATABASE_URL), { pathname: '/missing' }).href;
    const { code, stderr } = await runCli(['serve', '--port', '0', '--database-read-url', replica], { env });
    expect([code, stderr]).toEqual([1, expect.stringContaining('database in DATABASE_READ_URL')]);
  });

  it('refuses an origin with a path', async () => {
    const { code, stderr } = await runCli(['serve', '--cors-origins', 'https://a.example/app']);
    expect([code, stderr]).toEqual([1, expect.stringContaining('such as https://app.example.com')]);
  });
});
