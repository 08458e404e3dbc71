<r>
  <row><c>a</c><c>no</c><c>yes</c></row>
</r>
