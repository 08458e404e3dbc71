<r>
  <step id="a"/>
</r>
