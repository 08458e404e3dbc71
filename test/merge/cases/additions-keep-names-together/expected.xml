<r>
  <string name="a"/>
  <string name="b"/>
  <colour name="z"/>
  <colour name="m"/>
</r>
