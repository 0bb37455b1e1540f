/** Starts `work` on each item in order, `width` at a time. A failure starts no more, and is thrown once the others have ended. */
export async function overlapping<Item>(
  items: Item[],
  width: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const waiting = [...items];
  const failures: unknown[] = [];
  const lane = async (): Promise<void> => {
    while (waiting.length > 0 && failures.length === 0)
      await work(waiting.shift() as Item).catch((error: unknown) => failures.push(error));
  };
  await Promise.all(Array.from({ length: width }, lane));
  if (failures.length > 0) throw failures[0];
}
