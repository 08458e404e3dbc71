<r>
  <rule context="x">
    <assert test="a" role="error">It must not be empty here</assert>
  </rule>
</r>
