// The only place that sees the key. No error of ethers gets out of it, since those quote their input.
import { keccak256, SigningKey } from 'ethers/crypto';
import { computeAddress, Transaction } from 'ethers/transaction';
import { decryptKeystoreJson, isKeystoreJson } from 'ethers/wallet';
import { UserError } from '../../support/errors.js';
import { decodeText, readUserFile } from '../../support/text-file.js';
import type { Terms } from '../plan/gas.js';
import { callOf, type Transfer } from '../transfers/transfer.js';

export interface Signed {
  readonly transactionHash: string;
  readonly signedBytes: string;
}

/** The account that pays. */
export class Disburser {
  readonly #key: SigningKey;
  readonly address: string;

  private constructor(privateKey: string) {
    this.#key = new SigningKey(privateKey);
    this.address = computeAddress(this.#key.publicKey).toLowerCase();
  }

  static fromKey(text: string): Disburser {
    try {
      return new Disburser(`0x${text.trim().replace(/^0x/i, '')}`);
    } catch {
      throw new UserError(
        'DISBURSER_PRIVATE_KEY is not a private key: set it to 64 hex digits, with or without 0x.',
      );
    }
  }

  static async fromKeystore(path: string, askPassword: () => Promise<string>): Promise<Disburser> {
    const json = decodeText(await readUserFile(path, 1));
    if (!isKeystoreJson(json)) {
      throw new UserError(
        `${path} is not an encrypted keystore: give a version 3 file, as geth and cast write.`,
      );
    }
    const password = await askPassword();
    try {
      return new Disburser((await decryptKeystoreJson(json, password)).privateKey);
    } catch {
      throw new UserError(`Cannot decrypt ${path}: check the password, and that the file is whole.`);
    }
  }

  sign(chainId: number, nonce: number, transfer: Transfer, terms: Terms): Signed {
    const { gasLimit, maxFee, tip } = terms;
    const fees =
      tip === null
        ? { type: 0, gasPrice: maxFee }
        : { type: 2, maxFeePerGas: maxFee, maxPriorityFeePerGas: tip };
    const transaction = Transaction.from({ chainId, nonce, ...callOf(transfer), gasLimit, ...fees });
    transaction.signature = this.#key.sign(transaction.unsignedHash);
    return { transactionHash: keccak256(transaction.serialized), signedBytes: transaction.serialized };
  }
}
