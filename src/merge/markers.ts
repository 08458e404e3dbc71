import { decodePlainText } from "../xml/plain-text.js";

export function hasConflictMarkers(bytes: Buffer): boolean {
  return /^(<{7,}|>{7,})( |\r?$)/m.test(decodePlainText(bytes));
}
