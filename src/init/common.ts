// The files that every new project has.

/** Each file's text, by its path in the project. */
export type Files = Readonly<Record<string, string>>;

const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

function readmeOf(name: string, contract: string): string {
  return `# ${name}

A network for loomdex. \`network.ts\` says what to index, \`schema.ts\` what to store, \`abi/\` what the contracts emit, and
\`handlers/\` what each event means. There is no build step. To check the types, run \`npx --package typescript tsc\`.

\`\`\`sh
npm test
npx loomdex start --network . --rpc-url http://127.0.0.1:8545 --contract ${contract}=0x…
\`\`\`

The dashboard is then at http://127.0.0.1:4000, and GraphiQL at http://127.0.0.1:4000/graphiql. After you change a
handler or the schema, stop loomdex and run \`npx loomdex reindex --network . --rpc-url …\`.

\`package.json\` points at the copy of loomdex that wrote this project, since loomdex is in no registry. On another
machine, run \`npm install PATH\` with the path of a copy there, or of a file that \`npm pack\` made of one.

The tutorial and the SDK's reference are in \`node_modules/loomdex/docs/writing-a-network/\`.
`;
}

/** `dependency` is the path of the copy of loomdex to use. */
export function commonFiles(name: string, contract: string, dependency: string): Files {
  return {
    'package.json': json({
      name,
      private: true,
      type: 'module',
      scripts: {
        start: 'loomdex start --network .',
        test: 'node --test --test-reporter=spec network.test.js',
      },
      dependencies: { loomdex: `file:${dependency}` },
    }),
    'tsconfig.json': json({
      compilerOptions: {
        target: 'ES2023',
        module: 'NodeNext',
        strict: true,
        // Finds a handler that is imported but not listed, whose events would be skipped.
        noUnusedLocals: true,
        noEmit: true,
        skipLibCheck: true,
      },
    }),
    '.gitignore': 'node_modules\n.loomdex\n.env\n/out\n',
    'README.md': readmeOf(name, contract),
  };
}
