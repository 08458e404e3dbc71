<r>
  <rule context="x">
    <assert test="a">It must not be empty here</assert>
  </rule>
</r>
