<r>
  <step id="a"/>
  <!-- new -->
  <step id="x"/>
  <!-- new -->
  <step id="y"/>
</r>
