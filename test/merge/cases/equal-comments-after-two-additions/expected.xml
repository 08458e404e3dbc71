<r>
  <step id="a"/>
  <step id="x"/> <!-- new -->
  <step id="y"/> <!-- new -->
</r>
