<r>
  <step id="a"/>
  <sep/>
  <step id="x"/>
  <sep/>
</r>
