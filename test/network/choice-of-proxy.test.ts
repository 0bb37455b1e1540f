import { expect, test } from 'vitest';
import { proxyFor } from '../../src/core/network/proxy.js';

const PROXY = 'http://proxy.test:3128';
const originFor = (url: string, env) => proxyFor(new URL(url), env)?.origin ?? 'direct';

test.each([
  ['https://forge.test', { HTTPS_PROXY: PROXY }, PROXY],
  ['https://forge.test', { https_proxy: PROXY, HTTPS_PROXY: 'http://other.test' }, PROXY],
  ['https://forge.test', { https_proxy: '', HTTPS_PROXY: ' proxy.test:3128 ' }, PROXY],
  ['https://forge.test', { HTTPS_PROXY: PROXY, all_proxy: 'http://other.test' }, PROXY],
  ['https://forge.test', { ALL_PROXY: `${PROXY}/` }, PROXY],
  ['https://forge.test', { ALL_PROXY: 'socks5://proxy.test' }, 'direct'],
  ['https://forge.test', { HTTP_PROXY: PROXY }, 'direct'],
  ['http://forge.test', { HTTP_PROXY: PROXY }, PROXY],
  ['http://127.0.0.1:3000', { HTTP_PROXY: PROXY, ALL_PROXY: PROXY }, 'direct'],
  ['https://localhost', { HTTPS_PROXY: PROXY }, 'direct'],
])('%s with %j goes by %s', (url, env, origin) => {
  expect(originFor(url, env)).toBe(origin);
});

test.each([
  ['*', 'git.acme.test', true],
  ['acme.test', 'git.acme.test', true],
  ['.acme.test', 'acme.test', true],
  ['*.acme.test', 'git.acme.test', true],
  ['other.test, ACME.test. ,', 'git.acme.test', true],
  ['other.test acme.test', 'acme.test.', true],
  ['acme.test', 'notacme.test', false],
  ['git.acme.test', 'acme.test', false],
  [', .', 'acme.test', false],
  ['acme.test:443', 'git.acme.test', true],
  ['acme.test:8443', 'git.acme.test', false],
  ['acme.test:8443', 'git.acme.test:8443', true],
  ['192.0.2.7', '192.0.2.7:8443', true],
  ['2.7', '192.0.2.7', false],
  ['192.0.2.0/24', '192.0.2.7', true],
  ['192.0.2.0/30', '192.0.2.7', false],
  ['192.0.2.0/99,192.0.2.0/,::/0', '192.0.2.7', false],
  ['2001:db8:0::1', '[2001:db8::1]', true],
  ['[2001:db8::1]:443', '[2001:db8::1]', true],
  ['2001:db8::/32', '[2001:db8::1]', true],
])('whether NO_PROXY=%j covers %s: %s', (list, host, isCovered) => {
  for (const name of ['NO_PROXY', 'no_proxy'])
    expect(originFor(`https://${host}`, { HTTPS_PROXY: PROXY, [name]: list })).toBe(
      isCovered ? 'direct' : PROXY,
    );
});

test.each([
  ['http://ann:secret@proxy.test:port', 'HTTPS_PROXY is not the address of a proxy'],
  ['http://ann:123/secret@proxy.test', 'HTTPS_PROXY is not the address of a proxy'],
])('%s is refused without being repeated', (HTTPS_PROXY, message) => {
  expect(() => originFor('https://forge.test', { HTTPS_PROXY })).toThrow(new RegExp(`^${message}$`));
});

test('a SOCKS proxy is passed over, with a warning that does not repeat it', () => {
  const said = [];
  const env = { HTTPS_PROXY: 'socks5://ann:secret@proxy.test' };

  expect(proxyFor(new URL('https://forge.test'), env, (message) => said.push(message))).toBeNull();
  expect(said).toEqual([
    'HTTPS_PROXY names a proxy that is not HTTP or HTTPS, so forge.test is reached directly.',
  ]);
});
