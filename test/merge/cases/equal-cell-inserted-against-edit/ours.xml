<r>
  <row><c>a</c><c>no</c><c>no</c><c>no</c></row>
</r>
