// Private certificate authorities, and what to say of a certificate that fails its check.
import { readFileSync } from 'node:fs';
import { systemCode } from '../errors.js';
import type { Env } from '../host.js';
import { NoAnswer } from './no-answer.js';

/** Those of git and curl. Node reads its own by itself. */
export const FOREIGN_CA_VARIABLES = ['GIT_SSL_CAINFO', 'SSL_CERT_FILE', 'CURL_CA_BUNDLE'];
const CA_VARIABLES = ['NODE_EXTRA_CA_CERTS', ...FOREIGN_CA_VARIABLES];

const UNKNOWN_AUTHORITY = /^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|SELF_SIGNED|^CERT_UNTRUSTED$/;
const OUT_OF_DATE = /^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/;
const WRONG_NAME = /^(ERR_TLS_CERT_ALTNAME_INVALID|HOSTNAME_MISMATCH)$/;
const OTHER_FLAW = /(^|_)(CERT|CRL)(_|$)|^INVALID_(CA|PURPOSE)$|^PATH_LENGTH_EXCEEDED$/;

/** The text of each file that the variables name. */
export function privateAuthorities(env: Env): string[] {
  return [...new Set(CA_VARIABLES.flatMap((variable) => certificatesIn(env[variable]) ?? []))];
}

/** A bad file matters only once a certificate is not trusted, and is named then. */
function certificatesIn(path: string | undefined): string | null {
  try {
    const text = path ? readFileSync(path, 'utf8') : '';
    return text.includes('-----BEGIN CERTIFICATE-----') ? text : null;
  } catch {
    return null;
  }
}

/** Null if `error` is not about a certificate. `owner` is whose it should be. */
export function certificateFailure(error: unknown, owner: string, env: Env): NoAnswer | null {
  const code = String(systemCode(error));
  const failure = (flaw: string, ...hints: string[]): NoAnswer =>
    new NoAnswer('barred', `the certificate of ${owner} ${flaw}`, hints);
  if (UNKNOWN_AUTHORITY.test(code)) {
    return failure(
      'is signed by an unknown authority',
      ...CA_VARIABLES.filter((variable) => env[variable] && !certificatesIn(env[variable])).map(
        (variable) => `${variable} does not name a readable file of PEM certificates: correct it`,
      ),
      "if the server or a proxy has a private certificate authority, point NODE_EXTRA_CA_CERTS at that authority's PEM file",
    );
  }
  if (WRONG_NAME.test(code)) {
    const { cert } = error as { cert?: { subjectaltname?: string } };
    const names = cert?.subjectaltname?.replace(/DNS:|IP Address:|[^ -~]/g, '').slice(0, 200);
    return failure(
      `is for ${names ? `${names} instead` : 'another name'}`,
      'use an address that the certificate names, or ask its administrator for one with this name',
    );
  }
  if (OUT_OF_DATE.test(code)) {
    return failure(
      code === 'CERT_HAS_EXPIRED' ? 'has expired' : 'is not valid yet',
      "check this machine's clock, or ask the administrator to renew the certificate",
    );
  }
  return OTHER_FLAW.test(code)
    ? failure(`is not valid (${code})`, 'ask its administrator for a new one')
    : null;
}
