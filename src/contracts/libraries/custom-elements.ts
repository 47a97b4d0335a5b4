import type { Contract } from "../format.js";

/** Lit's elements are custom elements, with one more method for setting up. */
export const customElements: Contract = {
  discipline: "linear",
  lifecycle: {
    extending: { from: "lib", name: "HTMLElement" },
    setUpBy: ["connectedCallback", "firstUpdated"],
    endedBy: ["disconnectedCallback"],
  },
};
