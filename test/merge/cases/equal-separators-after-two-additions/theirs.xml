<r>
  <step id="a"/>
  <sep/>
  <step id="y"/>
  <sep/>
</r>
