import type { Contract } from "../format.js";

export const react: Contract = {
  discipline: "linear",
  effectsRunBy: [{ from: "package", package: "react", name: ["useEffect", "useLayoutEffect", "useInsertionEffect"] }],
};
