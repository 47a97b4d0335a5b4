export const isKnownGap = () => false;
