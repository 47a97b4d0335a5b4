import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({ from: "package", package: "react", name });

export const react: Contract = {
  discipline: "linear",
  lifecycle: {
    extending: declared("Component"),
    calling: declared("useState", "useReducer", "useContext"),
    setUpBy: ["componentDidMount"],
    endedBy: ["componentWillUnmount"],
    callbacks: [
      { call: declared("useEffect", "useLayoutEffect", "useInsertionEffect"), runs: "repeatedly", result: "cleanup" },
      { call: declared("useMemo"), runs: "repeatedly", result: "state" },
      { call: declared("useCallback", "useEffectEvent"), runs: "asResult" },
    ],
    refs: [{ call: declared("useRef"), property: "current" }],
    states: declared("useState"),
  },
};
