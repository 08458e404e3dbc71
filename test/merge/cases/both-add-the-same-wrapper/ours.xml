<r>
  <rule context="x">
    <assert test="a" role="error">It may not be empty here</assert>
  </rule>
</r>
