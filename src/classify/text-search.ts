/** Every file of a program is searched, and `indexOf` gets to each place sooner than a regular expression does. */
export function positionsOf(word: string, text: string): number[] {
  const positions = [];
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) positions.push(at);
  return positions;
}

/** Where `text` may have the identifier `name`. A comment or a string counts too. */
export function positionsOfName(name: string, text: string): number[] {
  // A half-typed declaration has a name of no letters.
  const positions = name === "" ? [] : positionsOf(name, text);
  return positions.filter((at) => !/\w/.test(text.charAt(at - 1) + text.charAt(at + name.length)));
}
