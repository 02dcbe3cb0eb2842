import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { codeOf } from '../../support/errors.js';

export interface RunningProcess {
  readonly pid: number;
  readonly uid: number;
  /** Tells this process from a later one that is given the same pid. Letters and digits only. */
  readonly birth: string;
  readonly command: string;
}

/** The process with this pid. One that has died but was never reaped counts as gone. */
export function findProcess(pid: number): RunningProcess | undefined {
  return process.platform === 'linux' ? fromProc(pid) : fromPs().find((found) => found.pid === pid);
}

export function allProcesses(): RunningProcess[] {
  if (process.platform !== 'linux') return fromPs();
  return readdirSync('/proc').flatMap((name) => (/^\d+$/.test(name) ? (fromProc(Number(name)) ?? []) : []));
}

/** Sends a signal to a process that may have ended a moment ago. */
export function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch (error) {
    if (codeOf(error) !== 'ESRCH') throw error;
  }
}

/** Slim container images have no `ps`, so Linux is asked directly. */
function fromProc(pid: number): RunningProcess | undefined {
  const read = (file: string): string => readFileSync(`/proc/${file}`, 'utf8');
  try {
    const stat = read(`${pid}/stat`);
    // The name in parentheses may hold anything. The state follows it, and the start time 19 fields later.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    if (fields[0] === 'Z' || fields[0] === 'X') return undefined;
    return {
      pid,
      uid: Number(/^Uid:\s+(\d+)/m.exec(read(`${pid}/status`))?.[1]),
      birth: `${read('sys/kernel/random/boot_id').slice(0, 8)}${fields[19] ?? ''}`,
      command: read(`${pid}/cmdline`).replaceAll('\0', ' '),
    };
  } catch (error) {
    if (['ENOENT', 'ESRCH', 'EACCES', 'EPERM'].includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}

function fromPs(): RunningProcess[] {
  const table = execFileSync('/bin/ps', ['-axww', '-o', 'pid=,uid=,state=,lstart=,command='], {
    encoding: 'utf8',
    env: { LC_ALL: 'C', TZ: 'UTC' },
    maxBuffer: Infinity,
  });
  return [...table.matchAll(/^ *(\d+) +(\d+) +[^Z\s]\S* +(.{24}) +(.*)$/gm)].map(
    ([, pid, uid, started = '', command = '']) => ({
      pid: Number(pid),
      uid: Number(uid),
      birth: started.replace(/\W/g, ''),
      command,
    }),
  );
}
