import fc from 'fast-check';
import { expect, test } from 'vitest';
import { joinResolved, splitAtConflicts } from '../../src/actions/resolve/markers.js';
import { COMMANDS } from '../../src/commands/command-table.js';
import { flagOf, matchCommand, parseArguments } from '../../src/commands/parse.js';
import { loadSettings } from '../../src/config/settings.js';
import { decodeText, encodeText } from '../../src/core/decode.js';
import { readMarker, withMarker, withoutMarkers } from '../../src/forge/marker.js';
import { parseRemoteUrl } from '../../src/forge/remote-url.js';
import { damagedYaml, fuzz, mutatedBytes, mutatedJson } from './mutations.js';
import { bareFolders } from './places.js';
import { A, B } from './samples.js';

test('a damaged PR marker gives only sound fields, and is replaced by one that reads back', () => {
  const marker = { base: A, parent: 7, ticket: 'ENG-1', more: true, carries: [5, 6] };
  const bodies = fc.oneof(
    mutatedJson({ version: 1, ...marker }).map(
      (data) => `<!-- stitch:begin ${data} -->\n<!-- stitch:end -->`,
    ),
    mutatedBytes(`Before\n\n${withMarker('', marker, 'Ticket: ENG-1')}\nAfter`, [
      '`',
      '\n```',
      '\n> ',
      '-->',
      '<',
    ]).map(String),
  );
  return fuzz(1500, bodies, (body) => {
    expect(readMarker(withoutMarkers(body))).toBeNull();
    expect(readMarker(withMarker(body, { ...marker, base: B }, 'Ticket: ENG-1'))).toEqual({
      ...marker,
      base: B,
    });
    const found = readMarker(body);
    if (!found) return false;
    expect(found.base ?? A).toMatch(/^[0-9a-f]+$/);
    expect(found.ticket ?? 'none').not.toMatch(/[\s\p{C}]/u);
    expect([found.parent ?? 1, ...(found.carries ?? [])].every(Number.isSafeInteger)).toBe(true);
  });
});

test('a damaged remote URL names no host, or a host and a repository that are only names', () => {
  const urls = [
    'https://user:pass@git.example.com:8443/acme/shop.git/',
    'git@example.com:acme/shop.git',
    'ssh://git@example.com:22/acme/shop',
  ];
  const syntax = [...'@:/?#%[-', '..', '%2e'];
  return fuzz(2000, fc.oneof(...urls.map((url) => mutatedBytes(url, syntax))), (bytes) => {
    const address = parseRemoteUrl(bytes.toString());
    if (!address) return false;
    expect(address.host).toMatch(/^\w[\w.+-]*(:\d+)?$/);
    const path = `/repos/${address.path ?? 'a/b'}`;
    expect(new URL(path, 'https://example.com').pathname).toBe(path);
  });
});

test('damaged conflict markers are left to the user, or cut the file with no byte lost', () => {
  const file = `a\n<<<<<<< HEAD\nb\n||||||| base\nc\n=======\nd\n>>>>>>> ${A.slice(0, 7)} (Add api)\ne\n`;
  return fuzz(1000, mutatedBytes(file + file, ['<', '>', '\n<<<<<<< x\n', '\n=======\n']), (bytes) => {
    const text = bytes.toString();
    const marked = splitAtConflicts(text, A);
    if (!marked) return false;
    expect(marked.between.map((part, n) => part + (marked.conflicts[n] ?? '')).join('')).toBe(text);
    expect(joinResolved(marked, [])).toBe(marked.between.join(''));
  });
});

test('damaged text is refused, or is written back as it was read', () => {
  const samples = [
    Buffer.from('Café\r\nb\r\n'),
    Buffer.from('Café\n', 'latin1'),
    Buffer.from('\uFEFFCafé\n', 'utf16le'),
  ];
  return fuzz(1000, fc.oneof(...samples.map((sample) => mutatedBytes(sample))), (bytes) => {
    const { text, style } = decodeText(bytes);
    const again = encodeText(text, style);
    if (!bytes.includes('\r') && !bytes.includes('\0')) expect(again).toEqual(bytes);
  });
});

test('damaged settings are refused, or give every key a value of its own kind', async () => {
  const { root, write } = bareFolders();
  const load = () => loadSettings({ env: { HOME: root }, root, stateDir: null });
  const sample =
    'version: 1\ntrunk: main\nremote: origin\ntickets:\n  provider: files\n  url: https://example.com/{id}\nticketStates:\n  review: In Review\n';
  write('.st.yml', sample);
  const sound = await load();
  await fuzz(500, damagedYaml(sample), async (bytes) => {
    write('.st.yml', bytes);
    const settings = await load();
    expect(Object.keys(settings)).toEqual(Object.keys(sound));
    expect(`${settings.trunk} ${settings.remote}`).toMatch(/^[^-\s\0][^\s\0]* [^-\s\0][^\s\0]*$/);
  });
});

test('any command line is a usage problem, or gives each option a value of its declared type', () => {
  const odd = [
    '--',
    '-',
    '',
    '=',
    '-=',
    '--=',
    '--__proto__',
    '--constructor',
    '--toString=1',
    '--a.b',
    '-1',
    '---',
    '--_',
    '1e999',
    '9'.repeat(400),
    'true',
    '-C',
    '--json=no',
    '--no-json',
    'api',
    '5',
    '-\n',
  ];
  const lines = fc.constantFrom(...COMMANDS).chain(({ name, options = {} }) => {
    const flags = Object.entries(options).flatMap(([own, { aliases = [] }]) => [own, ...aliases].map(flagOf));
    const word = fc.constantFrom(...odd, ...flags, ...flags);
    const words = fc.oneof(
      word,
      word,
      fc.tuple(word, fc.constantFrom('', '='), word).map((parts) => parts.join('')),
    );
    return fc.array(words, { maxLength: 4 }).map((rest) => [...name.split(' '), ...rest]);
  });
  return fuzz(1500, lines, (argv) => {
    const { command, rest } = matchCommand(COMMANDS, argv);
    const { args, problem } = parseArguments(command, rest);
    if (problem) return false;
    for (const [name, { type }] of Object.entries({ ...command.options, ...command.positionals })) {
      if (args[name] === undefined) continue;
      expect(Array.isArray(args[name]) ? 'list' : typeof args[name]).toBe(type);
      expect([args[name]].flat()).not.toContain('undefined');
      expect(args[name]).not.toBeNaN();
    }
  });
});
