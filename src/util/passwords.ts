/** The text, less the password of any PostgreSQL URL in it. */
export function withoutPasswords(text: string): string {
  return text.replace(/postgres(?:ql)?:\/\/.*/gi, (url) =>
    url
      // A password that was not percent-encoded may hold anything; a port is digits.
      .replace(/^(\w+:\/\/[^:/?[]*):(?!\d+(?:[/?]|$))[^?]*(?:\?[^=]*)?@/, "$1@")
      .replace(/(?<=[?&])(?:ssl)?password=[^&]*&?/gi, "")
      .replace(/[?&]$/, ""),
  );
}
