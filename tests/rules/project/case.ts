// Each case is linted as the text of this file.
export {};
