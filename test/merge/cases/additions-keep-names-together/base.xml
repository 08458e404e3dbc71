<r>
  <string name="a"/>
  <colour name="m"/>
</r>
