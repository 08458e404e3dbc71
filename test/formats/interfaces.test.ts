import { describe, expect, it } from "vitest";
import { diffBytes } from "../../src/index.js";
import { edited, mergesOf, putAfter } from "../support/merge-cases.js";

describe("plist", () => {
  const entry = (key, value) => `\n\t<key>${key}</key>\n\t${value}`;
  const [hidden, camera, full, name] = [
    entry("Hidden", "<false/>"),
    entry("Camera", "<string>Takes photos of the trail</string>"),
    entry("Full", "<false/>"),
    entry("Name", "<string>Log</string>"),
  ];
  const base = `<plist version="1.0">\n<dict>${hidden}${camera}${full}${name}\n</dict>\n</plist>\n`;
  const { clean, conflict, merged } = mergesOf("Info.plist", base);
  const order = (...entries) => [hidden + camera + full + name, entries.join("")];
  const flip = [hidden, entry("Hidden", "<true/>")];
  clean("keeps a value with its key through a sort", order(camera, full, hidden, name), flip, [
    ...order(camera, full, hidden, name),
    ...flip,
  ]);
  clean(
    "takes one of two orders",
    order(name, full, camera, hidden),
    order(full, hidden, name, camera),
    order(name, full, camera, hidden),
  );
  clean(
    "keeps two new keys with equal values",
    putAfter(full, entry("A", "<true/>")),
    putAfter(full, entry("B", "<true/>")),
  );
  clean("keeps a comment between a key and its value", putAfter("<key>Full</key>", "<!-- iPad -->"), flip);
  conflict(
    "sees one key twice",
    putAfter(hidden, entry("A", "<true/>")),
    putAfter(name, entry("A", "<false/>")),
    "/plist/dict/key[.='A']: both sides added it",
  );
  conflict(
    "does not edit another key's text",
    ["Camera", "Photos"],
    putAfter("the trail", " by day"),
    "key[.='Camera']",
  );
  conflict(
    "does not follow a text to another key",
    [
      camera,
      entry("Camera", "<string>Log</string>"),
      name,
      entry("Name", "<string>Takes photos of the trail</string>"),
    ],
    putAfter("the trail", " by day"),
    "key[.='Camera']",
  );
  conflict(
    "does not edit a value of another type",
    ["<string>Log</string>", "<array><string>Log</string></array>"],
    ["Log", "Book"],
    "Name",
  );
  conflict(
    "names a value by its key",
    ["Log", "Diary"],
    ["Log", "Book"],
    "/plist/dict/key[.='Name']/following-sibling::*[1]:",
  );

  it("leaves no trace of how units are held together", () => {
    const result = merged([full, entry("Full", '<true a="1"/>')], [full, entry("Full", '<true a="2"/>')]);
    expect(JSON.stringify(result.conflicts) + result.content).not.toContain("xvc");
    expect(result.conflicts).not.toEqual([]);
  });

  it("names the key whose value changed, among equal values", () => {
    const now = edited(base, [...flip, full, "", ...putAfter(name, entry("New", "<false/>"))]);
    const { changes } = diffBytes(Buffer.from(base), Buffer.from(now));
    expect(changes.map(({ op, xpath }) => `${op} ${/'(\w+)'/.exec(xpath)[1]}`).join()).toBe(
      "rename Hidden,delete Full,delete Full,insert New,insert New",
    );
  });
});

describe("interface-builder", () => {
  const label = '<label text="Hi" id="b-2"><color key="textColor" red="0" blue="0"/></label>';
  const { clean, conflict } = mergesOf(
    "Main.storyboard",
    `<document type="com.apple.InterfaceBuilder3.CocoaTouch.Storyboard.XIB" toolsVersion="21">
  <dependencies><plugIn identifier="Touch" version="210"/></dependencies>
  <scenes><scene sceneID="s"><objects><view id="a-1"><subviews>${label}</subviews></view></objects><point key="canvasLocation" x="1" y="2"/></scene></scenes>
</document>`,
  );
  const xcode = (version) => ['"21"', `"${version}"`, '"210"', `"${version}0"`, 'x="1"', `x="${version}"`];
  const constraints = (...ids) =>
    putAfter(
      "</subviews>",
      `<constraints>${ids.map((id) => `<constraint firstItem="b-2" id="${id}"/>`).join("")}</constraints>`,
    );
  clean("passes over two versions of Xcode", xcode(22), [...xcode(23), "Hi", "Hello"], [...xcode(22), "Hi", "Hello"]);
  clean("joins two first constraints", constraints("c-x"), constraints("d-y"), constraints("c-x", "d-y"));
  conflict("does not constrain a deleted view", [label, ""], constraints("c-x"), 'refers to "b-2"');
  conflict("does not mix two colours", ['red="0"', 'red="1"'], ['blue="0"', 'blue="1"'], "its parts belong together");
});

describe("xaml", () => {
  const row = '<RowDefinition Height="Auto"/>';
  const { clean, conflict } = mergesOf(
    "Settings.xaml",
    `<Page xmlns="http://schemas.microsoft.com/winfx/2006/xaml/presentation" xmlns:x="http://schemas.microsoft.com/winfx/2006/xaml">
  <Page.Resources><Style x:Key="Wide"><Setter Property="Width" Value="9"/></Style></Page.Resources>
  <Grid>
    <Grid.RowDefinitions>${row}${row}</Grid.RowDefinitions>
    <Check x:Name="Sync" Grid.Row="0"/>
    <Check x:Name="Backup" Grid.Row="1"/>
  </Grid>
</Page>`,
  );
  const setter = (property, value) => putAfter('"9"/>', `<Setter Property="${property}" Value="${value}"/>`);
  const control = (name, at) => ["\n  </Grid>", `<Label x:Name="${name}" Grid.Row="${at}"/>\n  </Grid>`];
  const newRow = (name) => [...putAfter(row, row), ...control(name, 2)];
  clean("keys setters by property", setter("Margin", 1), setter("Padding", 1));
  clean(
    "adds a row beside a control in an old row",
    newRow("Log"),
    putAfter('"0"/>', '<Label x:Name="Note" Grid.Row="0"/>'),
  );
  clean("takes the same new row once", [...newRow("Log"), '"9"', '"8"'], newRow("Log"), [
    ...newRow("Log"),
    '"9"',
    '"8"',
  ]);
  conflict("sees one setter twice", setter("Margin", 1), setter("Margin", 2), "both sides added it");
  conflict("keeps two new controls out of one new row", newRow("Log"), newRow("Mail"), 'the position "2"');
  conflict(
    "notices that the rows were renumbered",
    [...putAfter(row, row), 'Row="1"', 'Row="2"', 'Row="0"', 'Row="1"'],
    control("Note", 0),
    'the position "0"',
  );
  conflict(
    "follows a resource",
    ['"Wide"', '"Broad"'],
    putAfter('"Sync"', ' Style="{StaticResource Wide}"'),
    'refers to "Wide"',
  );
});

describe("qt-forms", () => {
  const button = '<widget class="QPushButton" name="ok"/>';
  const { clean, conflict } = mergesOf(
    "dialog.ui",
    `<ui version="4.0"><widget class="QDialog" name="Dialog">${button}<widget class="QFrame" name="box"></widget></widget><connections/></ui>`,
  );
  const link = (signal) =>
    `<connection><sender>ok</sender><signal>${signal}</signal><receiver>Dialog</receiver><slot>accept()</slot></connection>`;
  const links = (...signals) => ["<connections/>", `<connections>${signals.map(link).join("")}</connections>`];
  clean("keeps two connections", links("clicked()"), links("pressed()"), links("clicked()", "pressed()"));
  conflict("does not connect a deleted widget", [button, ""], links("clicked()"), 'refers to "ok"');
  conflict(
    "finds one name in two places",
    putAfter(button, '<widget class="QLabel" name="label"/>'),
    putAfter('"box">', '<widget class="QLabel" name="label"/>'),
    "twice",
  );
});
