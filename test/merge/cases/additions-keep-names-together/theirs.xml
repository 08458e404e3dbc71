<r>
  <string name="a"/>
  <string name="b"/>
  <colour name="m"/>
</r>
