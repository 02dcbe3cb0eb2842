import { Agent, request } from 'node:http';

const agent = new Agent({ keepAlive: true });

/** Posts JSON, and gives the reply's text. It is lighter than fetch, which matters where it shares cores with the server. */
export function post(url, body) {
  return new Promise((resolve, reject) => {
    const options = { method: 'POST', agent, headers: { 'content-type': 'application/json' } };
    request(url, options, (response) =>
      response.toArray().then((chunks) => resolve(Buffer.concat(chunks).toString()), reject),
    )
      .on('error', reject)
      .end(JSON.stringify(body));
  });
}

export async function rpc(url, method, ...params) {
  return JSON.parse(await post(url, { jsonrpc: '2.0', id: 1, method, params })).result;
}

/** The data of a query and the milliseconds that it took. An error is never timed as an answer. */
export async function ask(url, query, variables) {
  const startedAt = performance.now();
  const text = await post(`${url}/graphql`, { query, variables });
  const milliseconds = performance.now() - startedAt;
  const { data, errors } = JSON.parse(text);
  if (errors) throw new Error(`${JSON.stringify(errors)}\nfor ${query}`);
  return { data, milliseconds };
}
