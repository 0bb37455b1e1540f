/** What a run of walks did. */
export class Tally {
  readonly totals = new Map<string, number>();
  readonly steps = new Map<string, number>();
  readonly commands = new Map<string, { ran: number; succeeded: number }>();

  add(what: string, count = 1) {
    this.totals.set(what, (this.totals.get(what) ?? 0) + count);
  }

  took(kind: string) {
    this.add('steps');
    this.steps.set(kind, (this.steps.get(kind) ?? 0) + 1);
  }

  ran(command: string, code: number | null) {
    const { ran, succeeded } = this.commands.get(command) ?? { ran: 0, succeeded: 0 };
    this.commands.set(command, { ran: ran + 1, succeeded: succeeded + Number(code === 0) });
    this.add('st commands');
    this.add('st commands that exited 0', Number(code === 0));
  }

  toString() {
    const list = (counts: [string, unknown][]) => counts.sort().map(([name, count]) => `  ${name}: ${count}`);
    return [
      'Totals',
      ...list([...this.totals]),
      'Steps by kind',
      ...list([...this.steps]),
      'st commands that exited 0',
      ...list([...this.commands].map(([name, { ran, succeeded }]) => [name, `${succeeded} of ${ran}`])),
    ].join('\n');
  }
}
