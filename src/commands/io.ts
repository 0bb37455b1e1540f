import type { Env, Host } from '../core/host.js';

export interface OutputStream {
  isTTY?: boolean;
  columns?: number;
  write(chunk: string | Uint8Array): unknown;
}

export interface TerminalStreams {
  input: NodeJS.ReadStream;
  output: NodeJS.WriteStream;
}

/** The process as the CLI sees it. Tests and the demo pass their own. */
export interface Io {
  cwd: string;
  env: Env;
  stdout: OutputStream;
  stderr: OutputStream;
  /** A function, because merely opening standard input takes time. */
  stdin(): AsyncIterable<string | Uint8Array>;
  /** Whether a person is at a terminal on standard input. */
  hasKeyboard(): boolean;
  /** The real streams, which the full-screen view needs. */
  terminal?(): TerminalStreams;
  signal?: AbortSignal;
}

/** For the commands that start a front end. `main` supplies it, as no command may import one. */
export interface FrontEnds {
  runLine(argv: string[], io: Io): Promise<number>;
  serveMcp(
    host: Host,
    permissions: Record<'allow-merge' | 'allow-force-push', boolean>,
  ): Promise<{ calls: number }>;
}
