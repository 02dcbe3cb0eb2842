import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import type { Deployment } from '../../src/model/deployment.js';
import { retryDelayMs } from '../../src/webhooks/back-off.js';
import { addressOf, bodyOf, type Format } from '../../src/webhooks/formats.js';
import { type Message, toMessage } from '../../src/webhooks/message.js';
import { parseSecret, signedHeaders } from '../../src/webhooks/signature.js';
import { apiOf, MODEL } from '../support/schema.js';
import { SECRET } from './receiver.js';

const deployment = { chainId: 7869, mainContract: `0x${'ab'.repeat(20)}`, isSimulated: false } as Deployment;
const alert = (message: string, timestamp = 5) =>
  toMessage(
    {
      type: 'alert.raised',
      data: {
        id: '0000000009000000',
        kind: 'NODE_SILENT',
        node: 1,
        day: 1,
        message,
        timestamp,
        blockNumber: 9,
      },
    },
    deployment,
  );

const url = new URL('https://bot.example/botTOKEN/sendMessage?chat_id=-100&parse_mode=HTML');
const bodyIn = (message: Message, format: Format, { network } = MODEL) =>
  bodyOf(message, { format, url }, network);

it('signs as the Standard Webhooks libraries do', () => {
  vi.setSystemTime(1_614_265_330_000);
  onTestFinished(() => void vi.useRealTimers());
  const key = parseSecret('whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw')!;
  expect(signedHeaders('msg_p5jXN8AQM9LWM0D4loKWxJek', '{"test": 2432232314}', [key])).toMatchObject({
    'webhook-signature': 'v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=',
  });
});

it("passes the manual's own check, which fails once the id, time or body is changed", async () => {
  const manual = readFileSync(new URL('../../docs/operating/webhooks.md', import.meta.url), 'utf8');
  const code = /```js\n([^]+?)```/.exec(manual)![1]!;
  const { isAuthentic } = await import(`data:text/javascript;base64,${btoa(code)}`);
  const headers = signedHeaders('msg_1', '{}', [Buffer.alloc(32), parseSecret(SECRET)!]);
  const later = String(Number(headers['webhook-timestamp']) + 1);
  expect(isAuthentic(headers, '{}', SECRET)).toBe(true);
  expect(isAuthentic(headers, '{ }', SECRET)).toBe(false);
  expect(isAuthentic({ ...headers, 'webhook-id': 'msg_2' }, '{}', SECRET)).toBe(false);
  expect(isAuthentic({ ...headers, 'webhook-timestamp': later }, '{}', SECRET)).toBe(false);
  expect(isAuthentic({}, '{}', SECRET)).toBe(false);
});

it('keeps mentions and markup as text in Slack and Discord', () => {
  const message = alert('<!channel> @everyone <@1> *a* [b](c) & `d`');
  expect(JSON.parse(bodyIn(message, 'slack'))).toMatchObject({
    text: 'Alert at block 9: &lt;!channel&gt; @everyone &lt;@1&gt; *a* [b](c) &amp; `d`',
    mrkdwn: false,
    parse: 'none',
  });
  expect(JSON.parse(bodyIn(message, 'discord'))).toMatchObject({
    content: 'Alert at block 9: \\<!channel\\> \\@everyone \\<\\@1\\> \\*a\\* \\[b\\]\\(c\\) & \\`d\\`',
    allowed_mentions: { parse: [] },
  });
});

it('words a new day with the figures of the one that closed', () => {
  const previousDay = {
    number: 1,
    startBlock: 1,
    endBlock: 8,
    submitted: 7,
    completed: 6,
    activeNodeCount: 2,
  };
  const data = { number: 2, startBlock: 9, startedAt: 5, previousDay };
  expect(JSON.parse(bodyIn(toMessage({ type: 'day.started', data }, deployment), 'slack')).text).toBe(
    'Day 2 started at block 9. Day 1 closed with batches: 7, completions: 6, active nodes: 2.',
  );
});

it('is not stopped by a time that no date can hold', () => {
  expect(alert('', Number.MAX_SAFE_INTEGER).timestamp).toBe('+275760-09-13T00:00:00.000Z');
});

it.each([
  [1, undefined, 750, 1000],
  [4, undefined, 6000, 8000],
  [5000, undefined, 225_000, 300_000],
  [1, '90', 90_000, 90_000],
  [1, 'Thu, 01 Jan 1970 00:02:00 GMT', 120_000, 120_000],
  [1, '999999999', 3_600_000, 3_600_000],
  [4, '0', 6000, 8000],
  [1, 'soon', 750, 1000],
])('after %s failures with Retry-After %s waits %s to %s ms', (failures, retryAfter, least, most) => {
  vi.setSystemTime(0);
  onTestFinished(() => void vi.useRealTimers());
  const delay = retryDelayMs(failures, retryAfter);
  expect(delay).toBeGreaterThanOrEqual(least);
  expect(delay).toBeLessThanOrEqual(most);
});

it("gives Telegram plain text, with the URL's chat", () => {
  expect(JSON.parse(bodyIn(alert('<b>a</b>'), 'telegram'))).toEqual({
    chat_id: '-100',
    text: 'Alert at block 9: <b>a</b>',
    link_preview_options: { is_disabled: true },
  });
  expect(addressOf(url, 'telegram').href).toBe('https://bot.example/botTOKEN/sendMessage');
});

it.each([
  [
    'powerloom',
    'Day 20789 started at block 9. Day 20788 closed with batches: 7, completions: 6, active nodes: 5.',
  ],
  [
    'polygon',
    'Day 2026-12-02 started at block 9. Day 2026-12-01 closed with signatures: 7, active validators: 5.',
  ],
  [
    'livepeer',
    'Round 20789 started at block 9. Round 20788 closed with reward calls: 7, active orchestrators: 5.',
  ],
])("announces a day in %s's words", async (name, text) => {
  const previousDay = {
    number: 20_788,
    startBlock: 1,
    endBlock: 8,
    submitted: 7,
    completed: 6,
    activeNodeCount: 5,
  };
  const data = { number: 20_789, startBlock: 9, startedAt: 20_789 * 86_400, previousDay };
  const message = toMessage({ type: 'day.started', data }, deployment);
  expect(JSON.parse(bodyIn(message, 'slack', (await apiOf(name)).model)).text).toBe(text);
});
