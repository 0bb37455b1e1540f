// Records what a release offers, for test/project/compatibility.test.ts. Takes its checkout, or else this one.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeOffer } from './offer/describe.js';

const [checkout = '.'] = process.argv.slice(2);
const { version } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
const file = `test/project/releases/${version}.json`;
// One entry a line, down to each definition of the schema.
const text = (value: unknown, depth: number, indent = ''): string => {
  if (depth === 0 || typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const lines = Object.entries(value).map(
    ([key, item]) =>
      `${indent}  ${isList ? '' : `${JSON.stringify(key)}: `}${text(item, key === '$defs' ? 1 : depth - 1, `${indent}  `)}`,
  );
  return `${isList ? '[' : '{'}\n${lines.join(',\n')}\n${indent}${isList ? ']' : '}'}`;
};
// A release's record is never replaced, or a break could be made to pass.
writeFileSync(file, `${text(await describeOffer(checkout), 2)}\n`, { flag: 'wx' });
console.log(`Wrote ${file}`);
