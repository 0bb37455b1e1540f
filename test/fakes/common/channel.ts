/** Holds events back until the change that caused them is complete. */
export class Channel<Event> {
  private readonly listeners = new Set<(event: Event) => unknown>();
  private readonly waiting: Event[] = [];
  private delivering = false;

  constructor(private readonly onFailure: (error: unknown) => void) {}

  /** Returns the function that ends the subscription. */
  listen(listener: (event: Event) => unknown): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  emit(event: Event) {
    this.waiting.push(event);
  }

  /** Calls the listeners at once, and resolves when the asynchronous ones are done. */
  deliver(): Promise<unknown> {
    if (this.delivering) return Promise.resolve();
    this.delivering = true;
    const calls = [];
    for (let event = this.waiting.shift(); event; event = this.waiting.shift()) {
      for (const listener of [...this.listeners]) {
        calls.push(new Promise((resolve) => resolve(listener(event))).catch(this.onFailure));
      }
    }
    this.delivering = false;
    return Promise.all(calls);
  }
}
