// The SDK's types as a list of lines, one for each export, declaration and member, so that two releases can be compared.
import ts from 'typescript';

/** Networks only receive these, so a new member breaks nobody. In any other type, a new member must be optional. */
const RECEIVED = new Set(
  `Alerts Chains Checking Days Discovery Epoch Epochs FactTable Head History Log NetworkDescription Nodes Payouts Prefetch Recall Rewards
   Signers Store TestNetwork TypedSchema Unbondings VersionTable Views field`.split(/\s+/),
);

/** A signature names these, and no network can get hold of one. */
const INTERNAL = new Set(['RecoveryPool']);

const printer = ts.createPrinter({ removeComments: true });

function textOf(node) {
  const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  return text
    .replace(/\s+/g, ' ')
    .replace(/^(export |declare )+|;$/g, '')
    .replaceAll('"', "'");
}

function linesOfMembers(owner, members) {
  return members.flatMap((member) => {
    const name = `${owner}.${member.name?.getText() ?? '()'}`;
    const label = `${name}${member.questionToken ? '?' : ''}`;
    const isNested = ts.isPropertySignature(member) && member.type && ts.isTypeLiteralNode(member.type);
    if (!isNested) return `${label} = ${textOf(member)}`;
    return [`${label} = {}`, ...linesOfMembers(name, member.type.members)];
  });
}

function linesOf(declaration) {
  const name = declaration.name.getText();
  if (ts.isInterfaceDeclaration(declaration)) {
    const parameters = declaration.typeParameters?.map(textOf).join(', ');
    const head = [
      name + (parameters ? `<${parameters}>` : ''),
      ...(declaration.heritageClauses ?? []).map(textOf),
    ];
    return [`${name} = interface ${head.join(' ')}`, ...linesOfMembers(name, declaration.members)];
  }
  if (ts.isVariableDeclaration(declaration) && declaration.type && ts.isTypeLiteralNode(declaration.type))
    return [`${name} = {}`, ...linesOfMembers(name, declaration.type.members)];
  return [`${name} = ${textOf(declaration)}`];
}

/** `entries` gives the declaration file of each import path. Every type of ours that an export leads to is included. */
export function surfaceOf(entries) {
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const program = ts.createProgram(Object.values(entries), options);
  const checker = program.getTypeChecker();
  const [lines, seen] = [new Set(), new Set()];

  function follow(symbol) {
    const target =
      symbol && (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
    for (const declaration of target?.declarations ?? []) {
      const isTopLevel =
        ts.isVariableDeclaration(declaration) || declaration.parent?.kind === ts.SyntaxKind.SourceFile;
      const isOurs = !program.isSourceFileFromExternalLibrary(declaration.getSourceFile());
      if (!isTopLevel || !isOurs || INTERNAL.has(target.name) || seen.has(declaration)) continue;
      seen.add(declaration);
      for (const line of linesOf(declaration)) lines.add(line);
      visit(declaration);
    }
  }
  function visit(node) {
    if (ts.isIdentifier(node)) follow(checker.getSymbolAtLocation(node));
    ts.forEachChild(node, visit);
  }

  for (const [path, file] of Object.entries(entries)) {
    for (const symbol of checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(file)),
    )) {
      lines.add(`${symbol.name} = exported by ${path}`);
      follow(symbol);
    }
  }
  return [...lines].sort();
}

const labelOf = (line) => line.slice(0, line.indexOf(' = '));

/** Anything that is gone or has changed counts, even where a type only became wider. So does a new required member. */
export function breakingChanges(released, current) {
  const labels = new Set(released.map((line) => labelOf(line).replace('?', '')));
  const isNewlyRequired = (label) =>
    !labels.has(label) &&
    !label.endsWith('?') &&
    label.includes('.') &&
    labels.has(label.slice(0, label.lastIndexOf('.'))) &&
    !RECEIVED.has(label.split('.')[0]);
  return [
    ...released.filter((line) => !current.includes(line)).map((line) => `Removed or changed: ${line}`),
    ...current.filter((line) => isNewlyRequired(labelOf(line))).map((line) => `Newly required: ${line}`),
  ];
}
