export function enablePaste() {}
