import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({ from: "package", package: "@angular/core", name });

export const angular: Contract = {
  discipline: "linear",
  lifecycle: {
    decoratedBy: declared("Component", "Directive"),
    setUpBy: ["ngOnInit", "ngAfterContentInit", "ngAfterViewInit"],
    endedBy: ["ngOnDestroy"],
    callbacks: [
      { call: declared("effect", "afterRenderEffect"), runs: "repeatedly", cleanupParameter: 0 },
      { call: declared("DestroyRef.onDestroy"), runs: "atEnd" },
    ],
    injectedBy: declared("inject"),
    ownTypes: [
      declared("ElementRef", "QueryList"),
      { from: "package", package: "@angular/router", name: "ActivatedRoute" },
      { from: "package", package: "@angular/forms", name: "NgControl" },
      { from: "package", package: "@angular/material", name: ["MatDialogRef", "MatBottomSheetRef"] },
    ],
  },
};
