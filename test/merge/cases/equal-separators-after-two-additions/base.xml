<r>
  <step id="a"/>
  <sep/>
</r>
