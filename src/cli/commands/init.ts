import { basename, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { commonFiles } from '../../init/common.js';
import { EXAMPLE_CONTRACT, exampleFiles } from '../../init/example.js';
import { contractNamesOf, filesFromAbi } from '../../init/from-abi.js';
import { kebabCase } from '../../init/names.js';
import { readAbi } from '../../init/read-abi.js';
import { writeProject } from '../../init/write.js';
import { builtIn } from '../../networks/list.js';
import { UserError } from '../../support/errors.js';
import { command } from '../command.js';
import { filePath } from '../values.js';

/** The package's folder, as seen from dist/. */
const LOOMDEX = resolve(fileURLToPath(new URL('../../../..', import.meta.url)));
const LONGEST_NAME = 32;

/** The folder's own name, where a network can have that. */
function networkNameOf(folder: string): string {
  const name = kebabCase(basename(resolve(folder))).slice(0, LONGEST_NAME) || 'network';
  return /^[a-z]/.test(name) && !builtIn(name) ? name : `my-${name}`;
}

const quoted = (path: string): string =>
  /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;

export const commands = [
  command({
    usage: 'init <folder>',
    summary: 'write a project for a network of your own',
    examples: ['loomdex init my-network', 'loomdex init my-network --abi out/Staking.sol/Staking.json'],
    settings: {
      abi: {
        flag: '--abi <file>',
        description: 'an ABI, or a Foundry or Hardhat artifact; each of its events gets a handler to fill in',
        read: filePath,
      },
    },
    async run(settings, context, [folder = '']) {
      if (folder.trim() === '')
        throw new UserError('Name a folder for the project, as in `loomdex init my-network`.');
      const name = networkNameOf(folder);
      const abi = settings.abi === undefined ? undefined : await readAbi(settings.abi);
      const contract = abi ? contractNamesOf(abi).contract : EXAMPLE_CONTRACT;
      const files = {
        ...(abi ? filesFromAbi(name, abi) : exampleFiles(name)),
        ...commonFiles(name, contract, LOOMDEX),
      };
      const written = await writeProject(folder, files, LOOMDEX);
      context.print(
        [
          `Wrote the network ${name} in ${folder}:`,
          ...written.map((path) => `  ${path}`),
          ...(abi?.notes ?? []),
          'Next:',
          `  cd ${quoted(folder)}`,
          '  npm test',
          `  npx loomdex start --network . --rpc-url URL${abi?.address ? '' : ` --contract ${contract}=ADDRESS`}`,
        ].join('\n'),
      );
    },
  }),
];
