<r>
  <step id="a"/>
  <!-- new -->
  <step id="x"/>
</r>
