// A connection's parameters, read from a URL and the environment by the rules of psql. None is silently passed over.

interface Rule {
  /** The environment variable that gives it a default. */
  readonly variable?: string;
  /** The values that xvc can honour. */
  readonly values: RegExp;
}

const ANY = /^/;
const NONE = /^$/;
const NUMBER = /^\s*-?\d+\s*$/;
const TLS_VERSION = /^TLSv1(\.[123])?$/;

const RULES = {
  host: { variable: "PGHOST", values: ANY },
  hostaddr: { variable: "PGHOSTADDR", values: /^[\da-f.:,]*$/i },
  port: { variable: "PGPORT", values: /^[\d,]*$/ },
  dbname: { variable: "PGDATABASE", values: ANY },
  user: { variable: "PGUSER", values: ANY },
  password: { variable: "PGPASSWORD", values: ANY },
  passfile: { variable: "PGPASSFILE", values: ANY },
  options: { variable: "PGOPTIONS", values: ANY },
  application_name: { variable: "PGAPPNAME", values: ANY },
  fallback_application_name: { values: ANY },
  connect_timeout: { variable: "PGCONNECT_TIMEOUT", values: NUMBER },
  client_encoding: { values: /^(utf-?8|unicode|auto)$/i },
  keepalives: { values: NUMBER },
  keepalives_idle: { values: NUMBER },
  target_session_attrs: { variable: "PGTARGETSESSIONATTRS", values: /^(any|read-write|read-only|primary|standby)$/ },
  sslmode: { variable: "PGSSLMODE", values: /^(disable|allow|prefer|require|verify-ca|verify-full|no-verify)$/ },
  sslrootcert: { variable: "PGSSLROOTCERT", values: ANY },
  sslcert: { variable: "PGSSLCERT", values: ANY },
  sslkey: { variable: "PGSSLKEY", values: ANY },
  sslpassword: { values: ANY },
  sslcrl: { variable: "PGSSLCRL", values: ANY },
  sslnegotiation: { variable: "PGSSLNEGOTIATION", values: /^(postgres|direct)$/ },
  ssl_min_protocol_version: { variable: "PGSSLMINPROTOCOLVERSION", values: TLS_VERSION },
  ssl_max_protocol_version: { variable: "PGSSLMAXPROTOCOLVERSION", values: TLS_VERSION },
  channel_binding: { variable: "PGCHANNELBINDING", values: /^(disable|prefer)$/ },
  // Of these, only the values that ask for what xvc does anyway can be honoured.
  sslsni: { variable: "PGSSLSNI", values: /^1$/ },
  sslcompression: { variable: "PGSSLCOMPRESSION", values: /^0$/ },
  sslcertmode: { variable: "PGSSLCERTMODE", values: /^allow$/ },
  gssencmode: { variable: "PGGSSENCMODE", values: /^(disable|prefer)$/ },
  load_balance_hosts: { variable: "PGLOADBALANCEHOSTS", values: /^disable$/ },
  service: { variable: "PGSERVICE", values: NONE },
  sslcrldir: { variable: "PGSSLCRLDIR", values: NONE },
  requirepeer: { variable: "PGREQUIREPEER", values: NONE },
  require_auth: { variable: "PGREQUIREAUTH", values: NONE },
  // psql lacks these, but URLs that were written for Node's driver have them.
  statement_timeout: { values: NUMBER },
  lock_timeout: { values: NUMBER },
  query_timeout: { values: NUMBER },
  idle_in_transaction_session_timeout: { values: NUMBER },
  uselibpqcompat: { values: /^true$/ },
} as const satisfies Record<string, Rule>;

export type Parameters = Readonly<Partial<Record<keyof typeof RULES, string>>>;

const MALFORMED = "the URL is malformed";

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Error(`${MALFORMED}: a % must be written %25`);
  }
}

/** Older ways to say `sslmode=require`. */
function modernized(name: string, value: string): [string, string] {
  const isSwitch = (name === "ssl" || name === "requiressl") && /^(true|1)$/.test(value);
  return isSwitch ? ["sslmode", "require"] : [name, value];
}

function parseUrl(url: string): Map<string, string> {
  const [, account = "", servers = "", database = "", query = ""] =
    /^[^/]*\/\/(?:([^/?]*)@)?([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s.exec(url) ?? [];
  const [user, password = ""] = account.split(/:(.*)/s);
  const addresses = servers.split(",").map((server) => {
    const [whole, bracketed, plain, port = ""] = /^(?:\[([^\]]+)\]|([^:[]*))(?::(\d*))?$/.exec(server) ?? [];
    if (whole === undefined) throw new Error(MALFORMED);
    return { host: bracketed ?? plain, port };
  });
  const [host, port] = [
    addresses.map((address) => address.host).join(),
    addresses.map((address) => address.port).join(),
  ];
  const parts = Object.entries({ user, password, host, port, dbname: database }).filter(([, value]) =>
    /[^,]/.test(value),
  );
  const given = new Map(parts.map(([name, value]) => [name, decode(value)]));
  for (const pair of query.split("&").filter((text) => text !== "")) {
    const [name, value] = pair.split(/=(.*)/s);
    if (value === undefined) throw new Error(`${MALFORMED}: a parameter has no value`);
    given.set(...modernized(decode(name), decode(value)));
  }
  return given;
}

export function readParameters(url: string): Parameters {
  const given = parseUrl(url);
  const unknown = [...given.keys()].find((name) => !Object.hasOwn(RULES, name));
  if (unknown !== undefined) throw new Error(`the parameter ${unknown} is not supported`);
  if (!given.has("sslmode") && !process.env.PGSSLMODE && process.env.PGREQUIRESSL === "1")
    given.set("sslmode", "require");
  const parameters: Record<string, string> = {};
  for (const [name, { variable, values }] of Object.entries<Rule>(RULES)) {
    const value = given.get(name) ?? (variable && process.env[variable]);
    if (!value) continue;
    if (!values.test(value)) throw new Error(`${given.has(name) ? name : variable}=${value} is not supported`);
    parameters[name] = value;
  }
  return parameters;
}
