import type { Socket } from 'node:net';
import pg from 'pg';

export const CONNECT_TIMEOUT_MS = 10_000;
/** How long a server gets to close its side. */
const GOODBYE_MS = 1000;

export interface ClientConfig extends pg.ClientConfig {
  /** Unlike in pg, the server must then take part. */
  readonly enableChannelBinding?: boolean;
}

/** A client that cannot hang on a failed login or on its goodbye. */
export class PromptClient extends pg.Client {
  constructor(config: ClientConfig) {
    super(config);
    // pg leaves the socket of a failed login open, and with it the process, until the server loses patience.
    this.connection.on('error', () => this.socket.destroy());
    if (config.enableChannelBinding) this.#requireChannelBinding();
  }

  protected get socket(): Socket {
    return this.connection.stream as Socket;
  }

  override end(): Promise<void>;
  override end(callback: (error: Error) => void): void;
  override end(callback?: (error: Error) => void): Promise<void> | undefined {
    setTimeout(() => this.socket.destroy(), GOODBYE_MS).unref();
    if (!callback) return super.end();
    super.end(callback);
    return undefined;
  }

  /** These listeners run before pg's own, so no password goes to a server that asks for it in a weaker way. */
  #requireChannelBinding(): void {
    let stage: 'offered' | 'finished' | undefined;
    const refuse = (): void =>
      void this.connection.emit('error', new Error('the server does not use TLS channel binding'));
    this.connection
      .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
        if (this.ssl && mechanisms.includes('SCRAM-SHA-256-PLUS')) stage = 'offered';
        else refuse();
      })
      .on('authenticationSASLFinal', () => (stage &&= 'finished'))
      .on('authenticationCleartextPassword', refuse)
      .on('authenticationMD5Password', refuse)
      .on('authenticationOk', () => stage === 'finished' || refuse());
  }
}
