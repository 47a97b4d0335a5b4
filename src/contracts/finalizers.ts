/** Disposables that hold only memory, which a finalizer frees if nobody does. */

/** The classes that wasm-bindgen generates, known by the header of their typings and by their method. */
export const finalizedClasses = {
  header: /^\/\* tslint:disable \*\/\r?\n\/\* eslint-disable \*\//,
  member: "free",
} as const;
