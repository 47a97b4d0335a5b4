/** In a test's assertion, a name that says that the code under test is meant to fail: `rejects`, `toThrow`, `throws`. */
export const failureMatcher = /^(rejects|rejected(With)?|throws?|(to)?throw(s?Async|Error\w*)?)$/i;
