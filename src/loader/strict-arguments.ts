// A user's network is loaded with no type check, so a misspelt argument would be undefined, and could be stored as null.
import type { Event, Handler } from '../sdk/handlers.js';

/** `await` and `JSON.stringify` look for these on any object. */
const PROBED = ['then', 'toJSON'];

const STRICT: ProxyHandler<Record<string | symbol, unknown>> = {
  get(args, name) {
    if (typeof name === 'symbol' || name in args || PROBED.includes(name)) return args[name];
    throw new TypeError(
      `The event has no argument named ${name}: use one of ${Object.keys(args).join(', ')}`,
    );
  },
};

/** Makes a handler fail where it reads an argument that its event lacks. */
export function withStrictArguments(handler: Handler): Handler {
  if (handler.type !== 'event') return handler;
  return {
    ...handler,
    handle: (event: Event<Record<string, unknown>>, store: never) =>
      handler.handle({ ...event, args: new Proxy(event.args, STRICT) } as never, store),
  };
}
