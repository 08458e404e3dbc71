<r>
  <step id="a"/>
  <step id="x"/> <!-- new -->
</r>
