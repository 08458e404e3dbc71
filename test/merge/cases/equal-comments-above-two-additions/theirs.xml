<r>
  <step id="a"/>
  <!-- new -->
  <step id="y"/>
</r>
