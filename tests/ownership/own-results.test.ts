import { expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { lintCode, reported } from "../support/lint.js";

const code = `declare function save(): { ok: true } | { ok: false; error: Error };
  /** @mustUse */ type Checked = { ok: true } | { ok: false; error: Error };
  declare function check(): Checked;
  export function byShape() { save(); }
  export function byTag() { check(); }`;

it.each([
  [true, ["4 must-consume", "5 must-consume"]],
  [false, ["5 must-consume"]],
])("knows a Result by its shape only under inference: %s", (inference, reports) => {
  const configs = [plugin.configs.recommended, { settings: { linearity: { inference } } }];
  expect(reported(lintCode(code, configs))).toEqual(reports);
});
