/** Every file of a program is searched, and `indexOf` gets to each place sooner than a regular expression does. */
export function positionsOf(word: string, text: string): number[] {
  const positions = [];
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) positions.push(at);
  return positions;
}
