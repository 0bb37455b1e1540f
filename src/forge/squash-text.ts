/** The text beneath the subject of a squash, from its commits' messages, oldest first. */
export function squashText(title: string, messages: string[]): string {
  const trimmed = messages.map((message) => message.trim());
  if (trimmed.length !== 1) return trimmed.map((message) => `* ${message}`).join('\n\n');
  const [subject = '', ...rest] = trimmed.join('').split('\n');
  return (title.includes(subject) ? rest : [subject, ...rest]).join('\n').trim();
}
