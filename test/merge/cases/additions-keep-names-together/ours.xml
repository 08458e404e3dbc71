<r>
  <string name="a"/>
  <colour name="z"/>
  <colour name="m"/>
</r>
