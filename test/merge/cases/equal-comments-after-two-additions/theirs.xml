<r>
  <step id="a"/>
  <step id="y"/> <!-- new -->
</r>
