/** A background job of the forge's. It is timed in requests, so that no test has to wait for it. */
export class Delay {
  private remaining = 0;
  private lastDelayed: number | undefined;

  start(reads: number) {
    this.remaining = reads;
    this.lastDelayed = undefined;
  }

  /** One request gets one answer, however often it asks. */
  holdsUp(request: number): boolean {
    if (request === this.lastDelayed) return true;
    if (this.remaining === 0) return false;
    this.remaining--;
    this.lastDelayed = request;
    return true;
  }
}
