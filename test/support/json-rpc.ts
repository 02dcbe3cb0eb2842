/** A bare JSON-RPC client: no retries, no cache. A refusal is thrown with the endpoint's words. */
export function rpcClient(url: string) {
  return async <Result = string>(method: string, ...params: unknown[]): Promise<Result> => {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
    });
    const { result, error } = (await response.json()) as { result: Result; error?: { message: string } };
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  };
}
