import { StitchError } from '../../core/errors.js';
import type { Host } from '../../core/host.js';
import { isJsonObject } from '../../core/json.js';
import { type HttpAnswer, isUnclear, Refusal, TrackerHttp } from '../http.js';
import { type Connection, isGateway } from './connection.js';

export interface Write<T> {
  method: 'POST' | 'PUT' | 'DELETE';
  path: string;
  body?: unknown;
  /** Asked only after an unclear answer. It gives what the write would have, or false if Jira shows no trace. */
  recover(): Promise<T | false>;
}

/** Jira's REST API: version 3 on Cloud, version 2 on Data Center. */
export class JiraApi {
  readonly cloud: boolean;
  private readonly http: TrackerHttp;
  private signedIn = false;

  constructor(
    host: Host,
    private readonly connection: Connection,
  ) {
    this.cloud = connection.cloud;
    this.http = new TrackerHttp(host, { name: 'Jira', authorization: connection.authorization });
  }

  /** With a body, it is one of the reads that Jira takes by POST. */
  async read<T>(path: string, body?: unknown): Promise<T> {
    const answer = await this.send(body === undefined ? 'GET' : 'POST', path, body);
    if (answer.status !== 200) throw await this.failure(answer);
    if (typeof answer.data !== 'object' || answer.data === null) throw this.notJira(answer);
    return answer.data as T;
  }

  /** Sent once. When the answer does not say whether it went through, a read decides. */
  async write<T = true>({ method, path, body, recover }: Write<T>): Promise<T> {
    let unclear: StitchError;
    try {
      const answer = await this.send(method, path, body);
      // A 200 with no JSON is some other server's page, such as a proxy's sign-in form.
      if (answer.status === 200 && answer.data === null) throw this.notJira(answer);
      if (answer.status < 300) return (answer.data ?? true) as T;
      throw await this.failure(answer);
    } catch (error) {
      if (!isUnclear(error)) throw error;
      unclear = error;
    }
    const found = await recover().catch((error: unknown) => {
      if (error instanceof StitchError && error.code !== 'interrupted') return null;
      throw error;
    });
    if (found) return found;
    unclear.outcome =
      found === null
        ? 'The change may have gone through. It was not sent again.'
        : 'Jira does not show the change so far. It was not sent again.';
    throw unclear;
  }

  /** Jira may serve a bad token as an anonymous visitor, to whom everything is missing or empty. */
  async requireSignedIn(): Promise<void> {
    if (this.signedIn) return;
    const answer = await this.send('GET', '/myself');
    // The gateway checks scopes only on a token that it has accepted.
    const lacksScope = answer.status === 401 && /scope/i.test(this.reasonIn(answer));
    this.signedIn = lacksScope || (answer.status === 200 && isJsonObject(answer.data));
    if (!this.signedIn) throw this.outage(answer);
  }

  private async send(method: string, path: string, body?: unknown): Promise<HttpAnswer> {
    const url = `${this.connection.url}/rest/api/${this.cloud ? 3 : 2}${path}`;
    const answer = await this.http.send(method, url, body);
    const anonymous = /FAILED|DENIED/.test(answer.headers.get('x-seraph-loginreason') ?? '');
    return anonymous ? { ...answer, status: 401, data: null } : answer;
  }

  private async failure(answer: HttpAnswer): Promise<StitchError> {
    const { status } = answer;
    if (![400, 404, 413, 422].includes(status)) return this.outage(answer);
    await this.requireSignedIn();
    const message = `Jira refused the request ${this.summary(answer)}`;
    return new Refusal(status === 404 ? 'missing' : 'other', 'invalid', message, {
      hints: ['correct what it names, or make the change in Jira'],
      details: { status },
    });
  }

  private outage(answer: HttpAnswer): StitchError {
    const { status } = answer;
    const failed = (what: string, hints: string[]): StitchError =>
      trackerError(`${what} ${this.summary(answer)}`, status, hints);
    if (status === 401) return failed('Jira refused the token', this.tokenHints());
    if (status === 403)
      return failed('Jira does not allow this', ["check the account's project permissions and token scopes"]);
    if (status === 409 || status === 429 || status >= 500)
      return failed('Jira is busy or down', ['run the command again later']);
    return this.notJira(answer);
  }

  private tokenHints(): string[] {
    const renew = 'check ST_JIRA_TOKEN, which may have expired';
    if (!this.cloud) return [renew, 'Jira Cloud also needs jira.email'];
    return [
      `${renew}, and jira.email, which Data Center must not have`,
      isGateway(this.connection.url)
        ? 'give it the scopes read:jira-work, write:jira-work and read:jira-user'
        : 'for a scoped token: st config set jira.url https://api.atlassian.com/ex/jira/<cloud id>',
    ];
  }

  private notJira(answer: HttpAnswer): StitchError {
    const product = this.cloud ? 'Cloud' : 'Data Center';
    const message = `${this.connection.url} does not answer as Jira ${product} ${this.summary(answer)}`;
    return trackerError(message, answer.status, [
      'check jira.url, with any path such as /jira',
      'set jira.email for Cloud only',
    ]);
  }

  private summary(answer: HttpAnswer): string {
    const reason = this.reasonIn(answer).replace(/\.$/, '');
    return `(HTTP ${answer.status})${reason && `: ${reason}`}.`;
  }

  private reasonIn({ data }: HttpAnswer): string {
    if (!isJsonObject(data)) return '';
    const byField = isJsonObject(data.errors) ? Object.entries(data.errors) : [];
    const reason = [data.errorMessages, data.message, byField.map((pair) => pair.join(': '))]
      .flat()
      .filter((part) => typeof part === 'string')
      .join(' ');
    return this.connection.secrets
      .reduce((text, secret) => text.replaceAll(secret, '***'), reason)
      .replace(/\p{C}+/gu, ' ')
      .slice(0, 400);
  }
}

/** A 409 is no outright refusal, since the clash may be with the same change. */
function trackerError(message: string, status: number, hints: string[]): StitchError {
  const extras = { hints, details: { status } };
  return status >= 400 && status < 500 && status !== 409
    ? new Refusal(status === 403 ? 'forbidden' : 'other', 'tracker', message, extras)
    : new StitchError('tracker', message, extras);
}
