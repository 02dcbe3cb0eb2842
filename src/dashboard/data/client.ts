import { type Client, type ClientOptions, createClient } from 'graphql-ws';

/** Relative, so that the pages also work under a proxy's path. */
export const ENDPOINT = new URL('graphql', document.baseURI).href;

const DEADLINE_MS = 20_000;

export type Variables = object;

/** The server answered, and said no. Any other failure is one of the connection. */
export class Refusal extends Error {}

export async function ask<Data>(query: string, variables: Variables = {}): Promise<Data> {
  const response = await fetch(ENDPOINT, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query, variables }),
    signal: AbortSignal.timeout(DEADLINE_MS),
  });
  const { data, errors } = (await response.json()) as { data: Data; errors?: { message: string }[] };
  if (errors?.[0]) throw new Refusal(errors[0].message);
  return data;
}

/** The file that a response carries, under the server's name for it. Any other response is thrown as a refusal. */
export async function fileIn(response: Response): Promise<File> {
  if (!response.ok) {
    const { errors } = (await response.json()) as { errors: { message: string }[] };
    throw new Refusal(errors.map(({ message }) => message).join(' '));
  }
  const name = /filename="?([^";]+)/.exec(response.headers.get('content-disposition') ?? '')?.[1];
  return new File([await response.blob()], name ?? 'answer.csv', { type: 'text/csv' });
}

export function causeOf(error: unknown): string {
  return error instanceof Refusal ? error.message : 'The server did not answer.';
}

/** For a figure that the rest of its panel can do without: the server's refusal, in place of the answer. */
export async function orRefusal<Data>(answer: Promise<Data>): Promise<{ data?: Data; refusal?: string }> {
  try {
    return { data: await answer };
  } catch (error) {
    if (error instanceof Refusal) return { refusal: error.message };
    throw error;
  }
}

export function openSocket(options: Partial<ClientOptions> = {}): Client {
  return createClient({ url: ENDPOINT.replace(/^http/, 'ws'), ...options });
}

export function graphiqlLink(query: string, variables: Variables): string {
  return `graphiql?${new URLSearchParams({ query, variables: JSON.stringify(variables, null, 2) }).toString()}`;
}
