const TOKEN = /[\w$#]+|"[^"]*"|=>|\?\.|\S/g;

/** `code` cut off after each token, and with each token deleted. */
export function halfTyped(code: string): string[] {
  return [...code.matchAll(TOKEN)].flatMap(({ 0: token, index }) => [
    code.slice(0, index + token.length),
    code.slice(0, index) + code.slice(index + token.length),
  ]);
}
